import { describe, expect, it } from 'vitest';
import { idOf, kindsNamed, mutantsAt, sampleOf } from './selection.js';

describe('a sample of mutants', () => {
  const mutants = Array.from({ length: 1000 }, (_, at) => ({ at, inRecovery: at < 200, onlyInRecovery: at < 200 }));

  it('favours recovery, and leaves out no other code', () => {
    const inRecovery = sampleOf(mutants, 100, 0).filter((mutant) => mutant.inRecovery).length;
    expect(inRecovery).toBeGreaterThan(35);
    expect(inRecovery).toBeLessThan(65);
  });

  it('follows the seed, and holds each smaller one', () => {
    expect(sampleOf(mutants, 50, 1)).toEqual(expect.arrayContaining(sampleOf(mutants, 20, 1)));
    expect(sampleOf(mutants, 20, 1)).not.toEqual(sampleOf(mutants, 20, 2));
  });
});

describe('choosing mutants', () => {
  const mutant = (file, line, column, kind) => ({ frame: { file, line, column, function: 'f' }, kind });
  const mutants = [mutant('a.ts', 1, 5, 'drop'), mutant('a.ts', 1, 5, 'drop-flush'), mutant('a.ts', 12, 3, 'negate')];
  const at = (...places) => mutantsAt(mutants, places, { root: '/work/fs', cwd: '/work' }).map(idOf);

  it('goes by a file, a line or an id', () => {
    expect(at('fs/a.ts')).toHaveLength(3);
    expect(at('a.ts:1')).toEqual(['a.ts:1:5:drop', 'a.ts:1:5:drop-flush']);
    expect(at('a.ts:12:3', 'a.ts:1:5:drop')).toEqual(['a.ts:1:5:drop', 'a.ts:12:3:negate']);
  });

  it('goes by a kind or a family', () => {
    expect(kindsNamed(['swap', 'logic']).join(' ')).toBe('swap negate raise-bound lower-bound cut-loop drop-statement');
  });

  it('refuses what matches nothing', () => {
    expect(() => at('a.ts', 'a.ts:2')).toThrow('there is no mutant of the chosen kinds at "a.ts:2"');
    expect(() => kindsNamed(['logik'])).toThrow('unknown kind of mutant "logik"');
  });
});
