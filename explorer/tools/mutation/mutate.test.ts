import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { slotsRequest } from '../../fixtures/check-slots.js';
import { InProcessExecutor } from '../../run/in-process.js';
import { mutateWith } from './mutate.js';

const mutate = (request) => mutateWith((setup) => new InProcessExecutor(setup), request);

function verdictsOf({ mutants }, name) {
  return mutants
    .filter((mutant) => mutant.function === name)
    .map(({ description, verdict }) => `${description}: ${verdict}`);
}

describe('mutate', () => {
  it('tells caught, warned of, harmless and unreached mutants apart', async () => {
    const report = await mutate(slotsRequest('none'));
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

  it('reports a miss where only the exhaustive strategy sees the damage', async () => {
    const report = await mutate({ ...slotsRequest('none'), target: '../pairs/target.ts', options: {} });
    expect(report.mutants.filter(({ verdict }) => verdict === 'missed')).toContainEqual(
      expect.objectContaining({ description: 'drop the fence', function: 'count' }),
    );
    const withPairs = await mutate({ ...slotsRequest('none'), target: '../pairs/target.ts', options: {}, pairs: true });
    expect(withPairs.summary.missed).toBe(0);
  });

  it('still writes every field of version 1', async () => {
    const saved = JSON.parse(readFileSync(new URL('./fixtures/mutation-v1.json', import.meta.url), 'utf8'));
    const report = JSON.parse(JSON.stringify(await mutate(slotsRequest('none'))));
    const fieldsOf = (one) => [one, one.settings, one.summary, ...one.mutants].flatMap(Object.keys);
    expect(report.version).toBe(saved.version);
    expect(fieldsOf(report)).toEqual(expect.arrayContaining(fieldsOf(saved)));
  });

  it('refuses a target that does not pass', async () => {
    await expect(mutate(slotsRequest('two commits'))).rejects.toThrow(
      'mutants need a target that passes, but slots has a bug',
    );
  });
});
