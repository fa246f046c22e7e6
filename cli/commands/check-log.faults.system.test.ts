import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { chooseChecker } from '../../explorer/execution/checkers/checker-choice.js';
import { logFolder } from '../../explorer/run/logs/fixtures/check-records.js';
import { flush, LIBPMEM, MEMCPY, persist, store, storeFrom } from '../../tracer/pm/store-log/fixtures/logs.js';
import { ROOT } from '../fixtures/run-cli.js';

// A checker module runs in a worker, which needs the built code.
const { checkLog } = await import(join(ROOT, 'dist/explorer/run/logs/store-log-check.js'));
const { reopenLog, replayInLog } = await import(join(ROOT, 'dist/explorer/tools/replay-log.js'));

const at = (name, line) => `${name} (rec.c:${line})`;
const idsOf = ({ findings }) => findings.map(({ id }) => id);
const linesOf = ({ findings }) => findings.map(({ locations }) => locations[0].line);

/** Records of 256 bytes, with a flag at 0 and data at 64. */
const RECORDS = '[0, 256, 512].every((at) => !i[at] || i[at + 64])';

async function check(records, request = {}, isConsistent = RECORDS, poolBytes = 4096) {
  return (await checkLog({ ...logFolder(records, isConsistent, poolBytes), ...request })).report;
}

/** The steps of a function that starts at `line`, and makes its stores through the frames `via`. */
function stepsOf(name, line, base, via = [], caller = 90) {
  const write = (offset, shift) => storeFrom([...via, at(name, line + shift), at('main', caller)], base + offset, 1);
  return {
    flagFirst: () => [write(0, 1), persist(base), write(64, 2), persist(base + 64)],
    unfenced: () => [write(64, 1), flush(base + 64), write(0, 2), persist(base)],
    unflushed: () => [write(64, 1), write(0, 2), persist(base)],
    flagAlone: () => [write(0, 1), persist(base)],
    correct: () => [write(64, 1), persist(base + 64), write(0, 2), persist(base)],
  };
}

const FAULTS = ['flagFirst', 'unfenced', 'unflushed', 'flagAlone'];
const WAYS = { memcpy: [MEMCPY], libpmem: [LIBPMEM], 'a helper': [MEMCPY, at('set', 5)] };

describe('ids', () => {
  const pairs = FAULTS.flatMap((first) => FAULTS.map((second) => [first, second]));
  test.each(pairs)('%s, once accepted, does not hide %s through the same helper', async (first, second) => {
    const [a, b] = [stepsOf('put_a', 10, 0, WAYS['a helper']), stepsOf('put_b', 20, 256, WAYS['a helper'], 91)];
    const accepted = idsOf(await check([a[first](), b.correct()]));
    expect(accepted).toHaveLength(1);
    const { findings } = await check([a[first](), b[second]()], { accepted, bail: true });
    expect(findings.map(({ accepted, locations }) => [accepted, locations[0].callers[0].function])).toEqual([
      [true, 'put_a'],
      [undefined, 'put_b'],
    ]);
  });

  test.each(['memcpy', 'libpmem'])("stores made in %s are blamed on the user's lines", async (way) => {
    const run = (kind) => check([stepsOf('put', 10, 0, WAYS[way])[kind](), stepsOf('put', 20, 256, WAYS[way])[kind]()]);
    expect(linesOf(await run('flagFirst'))).toEqual([11, 21]);
    expect(await run('correct')).toMatchObject({ findings: [], notes: [] });
  });

  test.each(FAULTS)('%s is one finding from any callers, with an id that survives edits', async (fault) => {
    const once = await check(stepsOf('put', 10, 0, [MEMCPY])[fault]());
    const calls = [256, 0, 512].map((base, index) => stepsOf('put', 33, base, [MEMCPY], 80 + (index % 2))[fault]());
    expect(idsOf(once)).toHaveLength(1);
    expect(idsOf(await check(calls))).toEqual(idsOf(once));
  });

  test('a fault within the window of another is found', async () => {
    const [flag, durable, ...data] = stepsOf('outer', 10, 0).flagFirst();
    const run = (kind) => check([flag, durable, stepsOf('inner', 20, 256)[kind](), data]);
    expect(linesOf(await run('correct'))).toEqual([11]);
    expect(linesOf(await run('flagFirst'))).toEqual([11, 21]);
    expect(linesOf(await run('unfenced'))).toEqual([11, 22]);
  });

  test('a store that only builds on one that came too early is not blamed', async () => {
    const records = [store(0, 1, 10), store(8, 1, 11), persist(0), store(64, 1, 12), persist(64)];
    expect(linesOf(await check(records, {}, '(!i[0] || i[64]) && i[8] <= i[0]'))).toEqual([10]);
  });

  test('the stores that a flag came before are not blamed', async () => {
    const records = [store(0, 1, 10), persist(0), store(64, 1, 11), store(128, 1, 12), persist(64, 128)];
    expect(linesOf(await check(records, {}, '!i[0] || (i[64] && i[128])'))).toEqual([10]);
  });

  test('one missing persist of several fields is one finding, and two missing flushes are two', async () => {
    const run = (between) =>
      check(
        [store(64, 1, 10), between, store(128, 1, 12), store(0, 1, 13), persist(0)],
        {},
        '!i[0] || (i[64] && i[128])',
      );
    expect((await run([])).findings).toHaveLength(1);
    expect((await run([store(512, 1, 11), persist(512)])).findings).toHaveLength(2);
  });

  test('the id that a baseline of version 1 has still accepts', async () => {
    const records = [stepsOf('put', 10, 0, [MEMCPY]).flagFirst()];
    const { findings } = await check(records, { accepted: ['7e981b8ceb19'], bail: true });
    expect(findings).toMatchObject([{ formerIds: ['7e981b8ceb19'], accepted: true }]);
  });

  test('a stack that ends in a library has a note, and the lost store leads', async () => {
    const report = await check([store(64, 1, 10), flush(64), storeFrom([LIBPMEM], 0, 1), persist(0)]);
    expect(linesOf(report)).toEqual([10]);
    expect(report.notes.join()).toMatch(/ends inside a library.*depth=20/);
  });
});

test('neighbouring skipped regions have no crash between them, unless a store is', async () => {
  const skipped = (...records) => ['LIB.BEGIN', records, 'LIB.END'];
  const run = (between) =>
    check([skipped(store(0, 1), persist(0)), between, skipped(store(64, 1), persist(64))], { skippedRegions: ['LIB'] });
  expect((await run([])).findings).toEqual([]);
  expect((await run(store(512, 1))).findings).toHaveLength(1);
});

describe('a run of stores', () => {
  const offsets = (count, size) => Array.from({ length: count }, (_, index) => 64 + index * size);
  const fill = (list, size = 1) => list.map((offset) => storeFrom([MEMCPY, at('main', 8)], offset, 0x78, size));
  const HAS_DATA = '!i[0] || !i.subarray(64, 64 + 16384).includes(0)';
  const setFlag = [store(0, 1, 9), persist(0, 32768)];

  test.each([
    ['ascending', offsets(16384, 1)],
    ['descending', offsets(16384, 1).toReversed()],
    [
      'in descending blocks that overlap',
      [...offsets(512, 32).toReversed(), 80].flatMap((at) => offsets(32, 1).map((byte) => at + byte - 64)),
    ],
  ])('%s is one store', async (_, list) => {
    const { findings, summary } = await check([fill(list), setFlag], {}, HAS_DATA, 32768);
    expect(findings).toMatchObject([{ locations: { 0: { line: 9 }, 1: { line: 8, size: 16384 } } }]);
    expect(summary.complete).toBe(true);
    expect(summary.crashStates).toBeLessThan(600);
    expect((await check([fill(list), persist(0, 32768), setFlag], {}, HAS_DATA, 32768)).findings).toEqual([]);
  });

  test.each([
    ['one line in the middle is lost', 2048, 'i[64 + 8 * 700] || !i[64 + 8 * 690] || !i[64 + 8 * 710]', 1],
    ['it is cut within a line', 128, 'i[64 + 8 * 45] === i[64 + 8 * 46]', 1],
    [
      'the words of a line are out of order',
      128,
      'i.subarray(64, 1088).every((b, k) => !b || k % 64 === 0 || i[56 + k])',
      0,
    ],
  ])('with a checker that fails if %s', async (_, count, isConsistent, expected) => {
    const { findings } = await check([fill(offsets(count, 8), 8), persist(0, 32768)], {}, isConsistent, 32768);
    expect(findings).toHaveLength(expected);
  });

  test("of slots in the user's loop can be cut after any of them", async () => {
    const loop = offsets(600, 4).map((offset, index) => store(offset, index + 1, 10, 4));
    const report = await check([loop, persist(0, 4096)], {}, '!i[64 + 4 * 100] === !i[64 + 4 * 101]');
    expect(report.findings).toMatchObject([{ locations: { 0: { line: 10, size: 4 } } }]);
  });

  test.each(['2cp', 'exhaustive'])(
    'replays from a report of %s, which numbers its events its own way',
    async (strategy) => {
      const request = logFolder([fill(offsets(80, 1)), store(0, 1, 9), persist(0, 4096)], '!i[0] || i[143]');
      const { report } = await checkLog({ ...request, strategy });
      const [finding] = report.findings;
      expect(finding.reproduction.crashes[0].time).toBe(strategy === '2cp' ? 2 : 81);
      const replay = await replayInLog(
        await reopenLog(report, request.cwd),
        finding,
        chooseChecker('check.mjs', request.cwd),
        request,
      );
      expect(replay.reproduced).toBe(true);
    },
  );
});
