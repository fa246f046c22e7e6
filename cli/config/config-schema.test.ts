import { expect, test } from 'vitest';
import { validConfig } from './config-schema.js';

test('a key may be spelt as its flag is', () => {
  expect(validConfig({ 'fail-on': 'bug', maxStates: 5 }, 'c.ts')).toEqual({ failOn: 'bug', maxStates: 5 });
});

test.each([
  [{ workload: ['ace:seq1'] }, 'unknown key workload; did you mean workloads?'],
  [{ failon: 'bug' }, 'unknown key failon; did you mean failOn?'],
  [{ failOn: 'bug', 'fail-on': 'warning' }, 'unknown key fail-on; did you mean failOn?'],
  [{ colour: true }, 'unknown key colour; the known ones are targets, workloads,'],
  [{ failOn: 'error' }, 'failOn must be one of bug, warning, performance, not "error"'],
  [{ workloads: 'ace:seq1' }, 'workloads must be a list, not "ace:seq1"'],
  [{ workloads: [] }, 'workloads is empty'],
  [{ jobs: 0 }, 'jobs must be at least 1, not 0'],
  [{ seed: 1.5 }, 'seed must be a whole number, not 1.5'],
  [{ options: { cpus: [2] } }, 'options.cpus must be a boolean, a number or a string, not a list'],
  [{ outputs: { sarf: 'a' } }, 'unknown key outputs.sarf; did you mean sarif?'],
  [{ targets: ['a', 7] }, 'targets[1] must be a name, a path or an object, not 7'],
  [{ targets: [{}] }, 'targets[0].target is missing'],
  [{ targets: [{ target: 'a', pairs: 'yes' }] }, 'targets[0].pairs must be true or false, not "yes"'],
  [{ targets: [{ targt: 'a' }] }, 'unknown key targets[0].targt; did you mean target?'],
  [() => ({}), 'the value must be an object, not a function'],
])('a mistake names its key (%#)', (config, message) => {
  expect(() => validConfig(config, 'c.ts')).toThrow(`c.ts: ${message}`);
});
