import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { instrumentTarget } from '../instrument.js';
import { Runtime } from '../runtime.js';
import { buildMutantSchema } from './mutant-schema.js';

// It has no semicolons, and compiles only with its narrowing and its definite assignments intact.
const SOURCE = `
export function size(value: string | { length: number } | undefined): number {
  let result: number
  if (value === undefined) return -1
  if (value.length !== 0 && value.length > 5) return 5
  result = typeof value === 'string' ? value.toUpperCase().length : 10 * value.length
  return result
}
export function pairs(limit: bigint): string {
  let seen = ''
  rows: for (let row = 0n; row < limit; row++)
    for (const column of 'abc') {
      if (column === 'c') continue rows
      else seen += row + column
    }
  return seen
}
export function order(act: (step: number) => void): void {
  act(1)
  act(2)
  act(3)
}
`;

const folder = mkdtempSync(join(tmpdir(), 'afterimage-schema-'));
const entry = join(folder, 'target.ts');
writeFileSync(entry, SOURCE);
const original = await instrumentTarget({ entry });
const schema = buildMutantSchema(original.files, original.sites);
const program = await instrumentTarget({ entry, splices: schema.splices });
const runtime = new Runtime(program, {});
afterAll(() => rmSync(folder, { recursive: true }));

function run(kind, code) {
  runtime.mutant.active = kind
    ? schema.mutants.find((one) => one.kind === kind && one.code[0].startsWith(code)).number
    : 0;
  runtime.enter(10_000, 1, 0);
  const { size, pairs, order } = runtime.freshExports();
  const steps = [];
  order((step) => steps.push(step));
  return `${size('ab')} ${pairs(2n)} ${steps.join('')}`;
}

it('leaves the program and its sites as they were while no mutant is on', () => {
  expect(run()).toBe('2 0a0b1a1b 123');
  expect(program.sites).toEqual(original.sites);
});

it.each([
  ['negate', 'value === undefined', '-1 0a0b1a1b 123'],
  ['negate', 'typeof value', '20 0a0b1a1b 123'],
  ['drop-statement', 'result =', 'undefined 0a0b1a1b 123'],
  ['raise-bound', 'row < limit', '2 0a0b1a1b2a2b 123'],
  ['lower-bound', 'row < limit', '2 0a0b 123'],
  ['cut-loop', 'for (let row', '2 0a0b 123'],
  ['cut-loop', 'for (const column', '2 0a1a 123'],
  ['drop-statement', 'act(2)', '2 0a0b1a1b 13'],
  ['swap', 'act(1)', '2 0a0b1a1b 213'],
  ['swap', 'act(2)', '2 0a0b1a1b 132'],
])('plays %s of %s', (kind, code, expected) => {
  expect(run(kind, code)).toBe(expected);
});

it('tells the mutants that would change something from those whose code merely runs', () => {
  const { mutant } = runtime;
  mutant.active = 0;
  mutant.reset(true);
  runtime.enter(10_000, 1, 0);
  runtime.freshExports().pairs(0n);
  const kindOf = ([number]) => schema.mutants[number - 1].kind;
  expect(mutant.reached.map(kindOf)).toEqual(['raise-bound', 'lower-bound']);
  expect([...mutant.takeEffects(() => true)].map(kindOf)).toEqual(['raise-bound']);
});
