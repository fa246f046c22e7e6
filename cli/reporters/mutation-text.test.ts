import { expect, it } from 'vitest';
import { tallies } from '../../explorer/tools/mutation/tally.js';
import { mutationText } from './mutation-text.js';

it('says that a mutant survived, on how much of a check, and out of how many it was drawn', () => {
  const survivor = {
    ...{ file: 'log.ts', line: 7, column: 3, function: 'replay', kind: 'negate', description: 'negate `valid`' },
    ...{ verdict: 'harmless', inRecovery: true, tookEffect: true, sampled: true, bounded: false },
  };
  const available = [survivor, survivor, { kind: 'swap', inRecovery: false }];
  const text = mutationText({
    target: 'log',
    strategy: 'mech-2cp',
    settings: { maxOperations: 48, budget: 1500, maxStates: 32 },
    summary: { ...tallies(available, [survivor]), crashStates: 9, complete: true, durationMs: 100 },
    mutants: [survivor],
    notes: [],
  });
  expect(text).not.toContain('harmless');
  expect(text).toContain('survived:\n  log.ts:7:3:negate in replay: negate `valid`\n');
  expect(text).toMatch(/logic, in recovery +2 +1 +0 +0 +0 +1 +0\nordering, elsewhere +1 +0 /);
  expect(text).toContain('1 got only a part of a check: up to 48 operations (--max-operations) or about 1,500 states');
  expect(text).toContain('log: 1 of 3 mutants, 0 missed');
});
