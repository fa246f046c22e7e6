import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { mutate, verdictsOf } from './fixtures/mutate-in-process.js';
import type { MutationReport } from './mutation-report.js';

describe('mutants of logic', () => {
  let report: MutationReport;
  const find = (description) => report.mutants.find((mutant) => mutant.description === description);
  beforeAll(async () => {
    const cwd = fileURLToPath(new URL('./fixtures/undo', import.meta.url));
    report = await mutate({ target: 'target.js', cwd, workloads: ['workload.kv'], kinds: ['logic'], budget: 30 });
  });

  it.each([
    'drop `rollBack(pm);`',
    'negate `pm.readU64(VALID) === 1`',
    'take 1 from the right side of `copy < COPIES.length`',
    'end `for (let copy = 0; copy < COPIES.length; copy++)` after its first round',
  ])('are caught in recovery: %s', (description) => {
    expect(find(description)).toMatchObject({
      verdict: 'caught',
      family: 'logic',
      onlyInRecovery: true,
      finding: { check: 'recovery', message: expect.stringContaining('the copies differ') },
    });
  });

  it('are in recovery only if a mount runs them', () => {
    expect(find('drop `pm.writeU64(address, value);`')).toMatchObject({ inRecovery: true, onlyInRecovery: false });
    expect(find('drop `write(pm, VALID, 1);`')).toMatchObject({ inRecovery: false, verdict: 'caught' });
  });

  it('are caught if they never end, or throw while loading', () => {
    expect(find('drop `left--;`').finding.message).toContain('ran out of fuel');
    expect(find('drop `address += 64;`').finding.message).toContain('failed while loading: Error: the layout is wrong');
  });

  it('are not made in an audit', () => {
    expect(verdictsOf(report, 'audit')).toEqual([]);
  });

  it('are counted by kind and by where they are', () => {
    const { byKind, byFamily, mutants, available } = report.summary;
    expect(byKind['cut-loop']).toMatchObject({ available: 3, mutants: 3, caught: 3 });
    expect(byFamily.logic.recovery.mutants + byFamily.logic.other.mutants).toBe(mutants);
    expect([available, byFamily.ordering.other.available]).toEqual([mutants, 0]);
  });
});
