import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isInputError } from '../annotations/input-error.js';
import { checkSlots, slotsRequest } from '../explorer/run/fixtures/check-slots.js';
import { checkInProcess } from '../explorer/run/in-process.js';
import { mergeShards } from '../explorer/run/shards/merge.js';
import { decodeShardLog, encodeShardLog } from '../explorer/run/shards/shard-log.js';
import { openShard } from './shard-file.js';

const RUN = { workloads: ['workload.txt', 'bounded:seq2'], shrink: false };
const merge = (reports, tell = () => {}) =>
  mergeShards(
    reports.map((report, index) => openShard(`${index + 1}.json`, report)),
    tell,
  );
const stored = (report) => JSON.parse(JSON.stringify(report));
const shardOf = async (index, count, more) =>
  stored(await checkSlots('two commits', { ...RUN, ...more, shard: { index, count } }));

function damaged(report, damage) {
  const [log, copy] = [decodeShardLog(report.shard, ''), structuredClone(report)];
  damage(log, copy);
  return { ...copy, shard: { ...copy.shard, log: encodeShardLog(log) } };
}

const explorationsIn = (log) => log.chunks.flatMap(({ explorations }) => explorations);
const failingIn = (log) => explorationsIn(log).filter(({ findings }) => findings.length > 0);

const only = await shardOf(1, 1);
const pair = [await shardOf(1, 2), await shardOf(2, 2)];

test.each([
  ['a chunkCount of 0', (log) => (log.chunkCount = 0), 'a chunkCount of 0'],
  ['a chunkCount too high', (log) => (log.chunkCount = 1e15), 'a chunkCount of 1000000000000000'],
  ['no chunkCount', (log) => delete log.chunkCount, 'log.chunkCount is missing'],
  ['a chunk too few', (log) => log.chunks.pop(), 'the number of its chunks'],
  ['no chunks at all', (log) => Object.assign(log, { chunks: [], chunkCount: 0 }), 'differ in finding'],
  ['a chunk that is null', (log) => (log.chunks[0] = null), 'log.chunks[0] must be an object'],
  ['no survey', (log) => delete log.chunks[1].survey, 'lacks the survey of chunk 1'],
  ['no findings', (log) => failingIn(log).map((one) => (one.findings = [])), 'differ in finding'],
  ['a milder finding', (log) => (failingIn(log)[0].findings[0].severity = 'warning'), 'differ in finding'],
  ['a finding with no places', (log) => delete failingIn(log)[0].findings[0].locations, 'locations is missing'],
  ['a report with no findings', (_, report) => (report.findings = []), 'differ in finding'],
  ['a wrong count', (log) => explorationsIn(log)[0].states++, 'differ in crashStates'],
  ['an unknown kind of task', (log) => (explorationsIn(log)[0].task.kind = 'x'), 'task.kind must be one of'],
  ['a site too few', (log) => log.sites.pop(), 'differ in coverage'],
  ['an index past the count', (_, report) => (report.shard.index = 2), 'shard 2/1'],
])('a shard with %s is refused', (_, damage, cause) => {
  const attempt = () => merge([damaged(only, damage)]);
  expect(attempt).toThrow('1.json is damaged: ');
  expect(attempt).toThrow(cause);
});

test("shards whose logs do not fit each other's are refused", () => {
  const [first, second] = pair;
  const { chunks } = decodeShardLog(first.shard, '');
  const refusals = [
    [(log) => (log.chunks[0].survey = chunks[0].survey), "chunk 0, which is another shard's"],
    [(log) => (log.chunks[0].explorations[0].task.order = chunks[0].explorations[0].task.order), 'both logs have'],
    [(log) => log.chunks.push({ explorations: [] }) && log.chunkCount++, /chunkCount|lacks the survey/],
    [(log) => log.format.reached.push(1e6), 'differ in what formatting shows'],
  ];
  for (const [damage, cause] of refusals) expect(() => merge([first, damaged(second, damage)])).toThrow(cause);
});

test('a shard that was interrupted merges, and one that bailed is still held to its findings', async () => {
  const controller = new AbortController();
  const onProgress = ({ phase, done }) => phase === 'checking' && done > 0 && controller.abort();
  const request = slotsRequest('two commits', { ...RUN, shard: { index: 2, count: 2 } });
  const interrupted = stored(await checkInProcess(request, { signal: controller.signal, onProgress }));
  expect(merge([pair[0], interrupted]).summary).toMatchObject({
    interrupted: true,
    incomplete: expect.arrayContaining(['shard 2/2 is not whole: it was interrupted']),
  });

  const bailed = await shardOf(1, 1, { bail: true });
  expect(merge([bailed]).findings[0].id).toBe(bailed.findings[0].id);
  expect(() => merge([damaged(bailed, (log) => (log.chunks = []))])).toThrow('and its log does not');
});

test('a finding in a state that one run skips is told, or kept if nothing else is as severe', () => {
  const [bug] = only.findings;
  const withUncounted = (severity) =>
    damaged(only, (log, report) => {
      // The report of a shard that bailed need not be the sum of its log.
      report.summary.incomplete = ['--bail'];
      report.findings = [{ ...bug, id: 'aside' }];
      for (const { findings } of failingIn(log)) for (const finding of findings) finding.severity = severity;
      const task = { kind: 'recovery', keys: ['k'], order: [99, 99, 0], workloadIndex: 99 };
      log.chunks[0].explorations.push({ ...failingIn(log)[0], task, findings: report.findings });
    });
  const told = [];
  expect(merge([withUncounted('bug')], (message) => told.push(message)).findings).toEqual(
    merge([only]).findings.map(({ id }) => expect.objectContaining({ id })),
  );
  expect(told).toEqual([expect.stringContaining('1.json also has bug aside')]);
  expect(merge([withUncounted('warning')]).findings[0]).toMatchObject({ id: 'aside', severity: 'bug' });
});

const VALUES = [undefined, null, -1, 0, 1, 0.5, 1e15, '', 'recovery', 'warning', true, [], [0], {}];

test('random damage is refused by the name of the file, or costs no finding and no completeness (seed 13)', () => {
  const verdict = ({ findings, summary }) => [findings.map(({ id, severity }) => id + severity), summary.complete];
  const expected = verdict(merge(pair));
  const steps = fc.array(fc.noBias(fc.nat(999)), { minLength: 1, maxLength: 9, size: 'max' });
  let refused = 0;
  const property = fc.property(fc.nat(1), steps, fc.constantFrom(...VALUES), (victim, path, value) => {
    const damage = (log) => {
      let [parent, key] = [undefined, undefined];
      for (let [node, depth] = [log, 0]; depth < path.length && typeof node === 'object'; depth++) {
        const keys = Object.keys(node);
        if (keys.length === 0) break;
        [parent, key] = [node, node === log && path[0] % 4 > 0 ? 'chunks' : keys[path[depth] % keys.length]];
        node = node[key];
      }
      if (value === undefined && Array.isArray(parent)) parent.splice(Number(key), 1);
      else parent[key] = value;
    };
    try {
      expect(verdict(merge(pair.with(victim, damaged(pair[victim], damage))))).toEqual(expected);
    } catch (error) {
      if (!isInputError(error)) throw error;
      expect(error.message).toContain(`${victim + 1}.json`);
      refused++;
    }
  });
  fc.assert(property, { seed: 13, numRuns: 200 });
  expect(refused).toBeGreaterThan(100);
});
