import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { slotsRequest } from '../../run/fixtures/check-slots.js';
import { InProcessExecutor } from '../../run/in-process.js';
import { mutate, requestFor, verdictsOf } from './fixtures/mutate-in-process.js';
import type { MutationReport } from './mutation-report.js';

describe('mutants of the order of stores', () => {
  let report: MutationReport;
  beforeAll(async () => {
    report = await mutate({ ...slotsRequest('none'), kinds: ['ordering'] });
  }, 600_000);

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

describe('a mutant that shows only', () => {
  const cwd = fileURLToPath(new URL('../../run/fixtures/recovering', import.meta.url));
  const lines = readFileSync(`${cwd}/journaled.ts`, 'utf8').split('\n');

  async function judge(code, kind, makeExecutor?) {
    const place = `journaled.ts:${lines.findIndex((line) => line.includes(code)) + 1}`;
    const request = { target: 'journaled.ts', cwd, workloads: ['short.kv'], only: [place], kinds: [kind], budget: 200 };
    return (await mutate(request, makeExecutor)).mutants;
  }

  /** Stands for a detector with a blind spot: only the reference's jobs give findings. */
  function blindToAllButTheReference(setup) {
    const executor = new InProcessExecutor(setup);
    const run = executor.run.bind(executor);
    const blind = (key, value) => (key === 'findings' || key === 'sightings' ? [] : value);
    executor.run = async (kind, input) => {
      const result = await run(kind, input);
      return input.changes.strategy === 'exhaustive' ? result : JSON.parse(JSON.stringify(result, blind));
    };
    return executor;
  }

  const LEAK = ['.value === 0) this.set(this.cell(slot, TAKEN), 0);', 'drop-statement'] as const;

  it('as a leak is warned of, and missed if only the reference sees that', async () => {
    expect(await judge(...LEAK)).toMatchObject([{ verdict: 'warned', finding: { check: 'leak' } }]);
    expect(await judge(...LEAK, blindToAllButTheReference)).toMatchObject([
      { verdict: 'missed', finding: { check: 'leak' } },
    ]);
  });

  it('in a crash of format is caught, and missed if only the reference sees that', async () => {
    const fence = ['pm.persist(room)', 'drop-fence'] as const;
    const finding = { message: expect.stringMatching(/^after a crash in format/) };
    expect(await judge(...fence)).toMatchObject([{ verdict: 'caught', finding }]);
    expect(await judge(...fence, blindToAllButTheReference)).toMatchObject([{ verdict: 'missed', finding }]);
  });

  it('in a second crash is caught', async () => {
    expect(await judge("this.isRecovering = this.fault === 'logging", 'drop-statement')).toMatchObject([
      { verdict: 'caught', finding: { message: expect.stringContaining('a second crash') } },
    ]);
  });

  it('in code that runs after a recovery alone is caught', async () => {
    const { mutants } = await mutate(requestFor('../../../tools/mutation/fixtures/wary.ts', { kinds: ['drop-fence'] }));
    expect(mutants.find((mutant) => mutant.function === 'countAfterCrash')).toMatchObject({
      verdict: 'caught',
      finding: { message: expect.stringMatching(/a second crash.*the second word is ahead/) },
    });
  });
});

it('refuses a target that does not pass', async () => {
  await expect(mutate(slotsRequest('two commits'))).rejects.toThrow(
    'mutants need a target that passes, but slots has a bug',
  );
});
