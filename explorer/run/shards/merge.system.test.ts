import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { openShard } from '../../../cli/shard-file.js';
import { checkSlots, withoutTime } from '../fixtures/check-slots.js';
import * as merge from './merge.js';

const RUN = { workloads: ['workload.txt', 'bounded:seq2'] };

const mergeShards = (shards) =>
  merge.mergeShards(
    shards.map(({ file, report }) => openShard(file, report)),
    () => {},
  );

async function shard(fault, index, count, overrides = {}) {
  const report = await checkSlots(fault, { ...RUN, ...overrides, shard: { index, count } });
  return { file: `${index}.json`, report: JSON.parse(JSON.stringify(report)) };
}

describe('merged shards', () => {
  it.each([
    ['none', 2, {}],
    ['unfenced commit', 3, {}],
    ['delete ignored', 2, {}],
    ['unsafe recovery', 3, { recoveryDepth: 2 }],
    ['two commits', 7, { workloads: ['workload.txt'] }],
  ])('give the report of one run, for "%s" in %d shards', async (fault, count, overrides) => {
    const shards = [];
    for (let index = count; index >= 1; index--) shards.push(await shard(fault, index, count, overrides));
    const whole = await checkSlots(fault, { ...RUN, ...overrides });
    expect(withoutTime(mergeShards(shards))).toEqual(withoutTime(whole));
    // Only a duplicate that a shard's own crash in it shows to be new is explored in vain.
    const share = shards.reduce((sum, { report }) => sum + report.summary.crashStates, 0) / whole.summary.crashStates;
    expect(share).toSatisfy((value) => value >= 1 && value < 1.25);
  });

  it('are refused if one is missing, doubled, damaged or of another run', async () => {
    const [first, second] = [await shard('none', 1, 2), await shard('none', 2, 2)];
    const altered = (change) => ({
      file: 'x.json',
      report: { ...second.report, shard: { ...second.report.shard, ...change } },
    });
    const refusals = [
      [[first], 'missing: shard 2/2'],
      [[first, second, first], 'are both shard 1/2'],
      [[first, await shard('none', 2, 3)], 'differ in number of shards'],
      [[first, await shard('none', 2, 2, { seed: 1 })], 'differ in seed'],
      [[first, await shard('none', 2, 2, { workloads: ['workload.txt'] })], 'differ in workloads'],
      [[first, await shard('two commits', 2, 2)], 'differ in options'],
      [[first, { file: 'x.json', report: await checkSlots('none') }], 'x.json is not a shard'],
      [[first, altered({ log: second.report.shard.log.slice(0, -20) })], 'x.json is damaged'],
      [[first, altered({ version: 3 })], 'x.json is a shard of version 3'],
    ];
    for (const [shards, message] of refusals) expect(() => mergeShards(shards)).toThrow(message);
  });

  it('are incomplete if one stopped early', async () => {
    const shards = [
      await shard('unfenced pair', 1, 2, { bail: true }),
      await shard('unfenced pair', 2, 2, { bail: true }),
    ];
    expect(mergeShards(shards).summary).toMatchObject({
      complete: false,
      incomplete: expect.arrayContaining([expect.stringContaining('--bail')]),
    });
  });

  it.each([
    [1, 5],
    [2, 8],
  ])('still open as version %d wrote them', (version, uniqueOperations) => {
    const read = (file) => ({
      file,
      report: JSON.parse(readFileSync(new URL(`./fixtures/${file}`, import.meta.url), 'utf8')),
    });
    const { summary, findings } = mergeShards([1, 2].map((index) => read(`shard-v${version}-${index}.json`)));
    expect(summary).toMatchObject({ workloads: 1, uniqueOperations, complete: true });
    expect(findings.map(({ check }) => check)).toEqual(['stat']);
  });
});
