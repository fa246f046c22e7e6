import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { slotsRequest } from '../../run/fixtures/check-slots.js';
import { InProcessExecutor } from '../../run/in-process.js';
import { mutateWith } from './mutate.js';
import type { MutationReport } from './mutation-report.js';

const mutate = (request) => mutateWith({ makeExecutor: (setup) => new InProcessExecutor(setup) }, request);
const requestFor = (target, overrides = {}) => slotsRequest('none', { target, options: {}, ...overrides });

function verdictsOf({ mutants }, name) {
  return mutants
    .filter((mutant) => mutant.function === name)
    .map(({ description, verdict }) => `${description}: ${verdict}`);
}

describe('mutants of the order of stores', () => {
  let report: MutationReport;
  beforeAll(async () => {
    report = await mutate({ ...slotsRequest('none'), kinds: ['ordering'] });
  }, 120_000);

  it('are told apart as caught, warned of, survived and unreached', () => {
    expect(verdictsOf(report, 'Slots.put')).toEqual(
      expect.arrayContaining([
        'swap `pair.key = key;` and `pair.length = value.length;`: harmless',
        'swap `pair.value = value;` and `pm.flush(pair);`: caught',
        'drop the flush: caught',
        'drop the fence: caught',
      ]),
    );
    expect(verdictsOf(report, 'Slots.recover')).toContain('drop the flush of the persist: warned');
    expect(report.mutants.filter((mutant) => mutant.maybeRemovable).map((mutant) => mutant.function)).toEqual([
      'Slots.recover',
    ]);
    expect(verdictsOf(report, 'Slots.count').filter((verdict) => verdict.endsWith(': unreached'))).toHaveLength(4);
    expect(report.summary).toMatchObject({ missed: 0, complete: true, mutants: report.mutants.length });
  });

  it('still have every field of version 1', () => {
    const saved = JSON.parse(readFileSync(new URL('./fixtures/mutation-v1.json', import.meta.url), 'utf8'));
    const fieldsOf = (one) => [one, one.settings, one.summary, ...one.mutants].flatMap(Object.keys);
    expect(report.version).toBe(saved.version);
    expect(fieldsOf(JSON.parse(JSON.stringify(report)))).toEqual(expect.arrayContaining(fieldsOf(saved)));
  });

  it('are missed where only the reference sees the damage', async () => {
    const request = requestFor('../pairs/target.ts', { kinds: ['drop'] });
    expect((await mutate(request)).mutants.filter(({ verdict }) => verdict === 'missed')).toContainEqual(
      expect.objectContaining({ description: 'drop the fence', function: 'count', sampled: false }),
    );
    expect((await mutate({ ...request, pairs: true })).summary.missed).toBe(0);
  });

  it('are said to be sampled, and no fence removable, when the budget ends the search', async () => {
    const { id } = report.mutants.find((mutant) => mutant.maybeRemovable);
    const { mutants } = await mutate({ ...slotsRequest('none'), only: [id], budget: 1 });
    expect(mutants).toMatchObject([{ id, verdict: 'harmless', sampled: true, maybeRemovable: undefined }]);
  });
});

describe('mutants of logic', () => {
  let report: MutationReport;
  const find = (description) => report.mutants.find((mutant) => mutant.description === description);
  beforeAll(async () => {
    report = await mutate(requestFor('../../tools/mutation/fixtures/undo/target.js', { kinds: ['logic'] }));
  }, 120_000);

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

it('refuses a target that does not pass', async () => {
  await expect(mutate(slotsRequest('two commits'))).rejects.toThrow(
    'mutants need a target that passes, but slots has a bug',
  );
});
