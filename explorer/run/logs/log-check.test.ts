import fs from 'node:fs';
import os from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { flush, logOf, persist, store } from '../../../tracer/pm/store-log/fixtures/logs.js';
import { FILES, FLAG_FIRST, GOOD, IS_BAD, script, unfenced } from './fixtures/flag-program.js';
import { checkLog } from './store-log-check.js';

function folderWith(files = {}) {
  const folder = fs.realpathSync(fs.mkdtempSync(join(os.tmpdir(), 'afterimage-test-')));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries({ ...FILES, ...files })) {
    fs.mkdirSync(join(folder, name, '..'), { recursive: true });
    fs.writeFileSync(join(folder, name), content, { mode: 0o755 });
  }
  return folder;
}

async function check(files, request = {}, control = {}) {
  const cwd = request.cwd ?? folderWith(files);
  const { report } = await checkLog({ log: 'bad.log', checker: './check.sh', jobs: 2, cwd, ...request }, control);
  return { ...report, lines: (name) => fs.readFileSync(join(cwd, name), 'utf8').split('\n').slice(0, -1) };
}

const withLog = (records, request) => check({ 'bad.log': logOf(records) }, request);
const placesOf = ({ locations }) => locations.map(({ role, file, line }) => `${role} ${file}:${line}`);
const isAlive = (pid) =>
  /^\d+ \(.*\) [^Z]/.test(fs.existsSync(`/proc/${pid}`) ? fs.readFileSync(`/proc/${pid}/stat`, 'utf8') : '');

describe('findings', () => {
  test('a correct program passes', async () => {
    const { findings, summary } = await withLog(GOOD);
    expect([findings, summary]).toMatchObject([[], { crashStates: 3, complete: true }]);
  });

  test('a missing fence names first the store that persisted too early, then the lost one', async () => {
    const { findings } = await withLog(unfenced());
    expect(findings.map(placesOf)).toEqual([['kept app.c:12', 'lost app.c:10']]);
    expect(findings[0]).toMatchObject({
      check: 'checker',
      severity: 'bug',
      message: 'the checker exits with 1 when the store at app.c:12 persists before the one at app.c:10',
      found: 'IMAGE has no data',
    });
  });

  test('a wrong order needs no lost store, so eADR mends only the missing fence', async () => {
    expect((await withLog(FLAG_FIRST, { model: 'eadr' })).findings.map(placesOf)).toEqual([
      ['kept app.c:10', 'crash app.c:12'],
    ]);
    expect((await withLog(unfenced(), { model: 'eadr' })).findings).toEqual([]);
  });

  test('a wide store can tear', async () => {
    const log = logOf([store(0, 1n | (7n << 512n), 10, 72), persist(0, 72)]);
    expect((await check({ 'bad.log': log })).findings.map(placesOf)).toEqual([['torn app.c:10']]);
  });

  test('each line to blame has one finding, however often it fails, with any number of jobs', async () => {
    const reset = (round) => [store(0, 0, 40), persist(0), store(64, 0, 41), store(72, round, 42), persist(64)];
    const records = [unfenced(), reset(1), unfenced(20), reset(2), unfenced()];
    const [one, many] = [await withLog(records, { jobs: 1 }), await withLog(records, { jobs: 5 })];
    expect(one.findings.map(({ locations, count }) => [locations[0].line, count])).toEqual([
      [12, 2],
      [32, 1],
    ]);
    const stable = ({ lines: _, ...report }) => ({ ...report, summary: { ...report.summary, durationMs: 0 } });
    expect(stable(many)).toEqual(stable(one));
    expect((await withLog(records, { bail: true })).findings).toHaveLength(1);
    expect((await withLog(records, { bail: true, accepted: [one.findings[0].id] })).findings).toHaveLength(2);
  });

  test('an id survives moved lines', async () => {
    expect((await withLog(unfenced(33))).findings[0].id).toBe((await withLog(unfenced())).findings[0].id);
  });

  test('code is shown if one file has the name, or --source says which', async () => {
    const source = (text) => `${'\n'.repeat(11)}${text}\n`;
    const firstOf = async (files, request) => (await check(files, request)).findings[0].locations[0];
    expect(await firstOf({ 'src/app.c': source('flag = 1;') })).toMatchObject({
      file: 'src/app.c',
      code: { firstLine: 10, lines: ['', '', 'flag = 1;', ''] },
    });
    const two = { 'a/app.c': source('a'), 'b/app.c': source('b') };
    expect((await firstOf(two)).code).toBeUndefined();
    expect((await firstOf(two, { sources: ['b'] })).code.lines).toContain('b');
  });

  test('stores without frames are told by their offsets, with a note', async () => {
    const { findings, notes } = await check({ 'bad.log': FILES['bad.log'].replace(/;0x1094B5[^|]*/g, '') });
    expect(findings[0].message).toContain('the store to 0x0 persists before the one to 0x40');
    expect(notes.join()).toContain('--log-stores-stacktraces=yes');
  });

  test('a bound makes the run incomplete', async () => {
    const { summary } = await withLog(unfenced(), { strategy: 'exhaustive', maxStates: 2 });
    expect(summary).toMatchObject({ complete: false, incomplete: [expect.stringContaining('--max-states')] });
  });
});

describe('markers', () => {
  const MARKED = [
    'A.BEGIN',
    'LIB.BEGIN',
    unfenced(),
    'LIB.END',
    'A.END',
    'B.BEGIN',
    store(128, 1),
    persist(128),
    'B.END',
  ];

  test.each([
    [{}, 1],
    [{ regions: ['A'] }, 1],
    [{ regions: ['B'] }, 0],
    [{ skippedRegions: ['A'] }, 0],
    [{ regions: ['A'], skippedRegions: ['LIB'] }, 0],
    [{ regions: ['LIB'], skippedRegions: ['A'] }, 1],
  ])('%j has %i findings', async (request, count) => {
    expect((await withLog(MARKED, request)).findings).toHaveLength(count);
  });

  test('a store in flight is crashed before a skipped region makes it durable', async () => {
    const records = [store(64, 7), store(0, 1, 12), 'LIB.BEGIN', persist(0, 128), 'LIB.END'];
    expect((await withLog(records, { skippedRegions: ['LIB'] })).findings).toHaveLength(1);
  });

  test.each([
    [{ regions: ['LIBB'] }, 'no region LIBB; did you mean LIB?'],
    [{ regions: ['A'], skippedRegions: ['A'] }, 'both selected and skipped'],
    [{ regions: ['EMPTY'] }, 'nothing was tested'],
  ])('%j is refused', async (request, message) => {
    await expect(withLog(['EMPTY.BEGIN', 'EMPTY.END', MARKED], request)).rejects.toThrow(message);
  });

  test('an image is tested once, and again only when further markers have gone by', async () => {
    const files = {
      'bad.log': logOf(['A.BEGIN', GOOD, store(0, 0), persist(0), store(0, 1), persist(0), 'A.END']),
      'check.sh': script('echo "$flag $data $PMREORDER_MARKERS" >> seen'),
    };
    const { lines, summary } = await check(files, { jobs: 1 });
    expect(lines('seen').sort()).toEqual(['0 0 A.BEGIN', '0 7 A.BEGIN', '1 7 A.BEGIN', '1 7 A.BEGIN|A.END']);
    expect(summary.crashStates).toBe(3);
  });

  test('a checker that expects a store to be durable after a marker finds the one that is not', async () => {
    const checker = script('case $PMREORDER_MARKERS in *PUT.END*) [ $data = 7 ];; esac');
    const run = (...tail) =>
      check({
        'check.sh': checker,
        'bad.log': logOf(['PUT.BEGIN', store(64, 7), tail, 'PUT.END', store(0, 1, 12), persist(0)]),
      });
    expect((await run(persist(64))).findings).toEqual([]);
    const { findings } = await run(flush(64));
    expect(findings.map(({ message }) => message)).toEqual([
      'the checker exits with 1 when the store at app.c:10 is lost after the marker PUT.END',
    ]);
  });

  test('more markers than a variable holds do not keep the checker from starting', async () => {
    const { findings, notes } = await withLog([Array(3000).fill('m'.repeat(60)), GOOD]);
    expect([findings, notes]).toEqual([[], [expect.stringContaining('only the latest')]]);
  });
});

describe('a command', () => {
  test.each(['./my check.sh', "'./my check.sh' --flag 'two words'", 'X=1 sh check.sh', 'sh check.sh c'])(
    'can be %s',
    async (checker) => {
      expect((await check({ 'my check.sh': FILES['check.sh'] }, { checker })).findings).toHaveLength(1);
    },
  );

  test.each([
    ['./missing', 'no such file'],
    ['"./missing" c', 'not found'],
    ['./plain.txt', 'permission denied'],
    ['X=1 ./plain.txt', 'ermission denied'],
    ['./check.sh "unclosed', 'cannot start'],
    ['false', 'rejects every image, even the final one'],
  ])('%s is an error', async (checker, message) => {
    const cwd = folderWith();
    fs.writeFileSync(join(cwd, 'plain.txt'), '');
    await expect(check({}, { checker, cwd, bail: true })).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(message),
    });
  });

  test.each(['./check.sh', 'X=1 ./check.sh'])('%s that dies of a signal is a finding', async (checker) => {
    const { findings } = await check({ 'check.sh': script(`if ${IS_BAD}; then kill -KILL $$; fi`) }, { checker });
    expect(findings.map(({ message }) => message)).toEqual([expect.stringContaining('is killed by SIGKILL')]);
  });

  test('that hangs is a finding, and is ended with its children', async () => {
    const checker = script(`if ${IS_BAD}; then sleep 100 & echo $! >> pids; wait; fi`);
    const { findings, lines } = await check({ 'check.sh': checker }, { timeout: 1.5 });
    expect(findings.map(({ message }) => message)).toEqual([expect.stringContaining('times out after 1.5 s')]);
    await vi.waitFor(() => expect(lines('pids').filter(isAlive)).toEqual([]), 5000);
  });

  test('is ended by an interruption, which leaves an incomplete report and no image', async () => {
    const cwd = folderWith({ 'check.sh': script('echo "$$ $image" >> started; sleep 100') });
    const controller = new AbortController();
    const running = check({}, { cwd, jobs: 1 }, { signal: controller.signal });
    await vi.waitFor(() => expect(fs.readFileSync(join(cwd, 'started'), 'utf8')).toContain('\n'), 20_000);
    controller.abort();
    const { summary, findings, lines } = await running;
    expect([summary, findings]).toMatchObject([{ interrupted: true, complete: false }, []]);
    const [pid, image] = lines('started')[0].split(' ');
    expect(fs.existsSync(join(image, '..'))).toBe(false);
    await vi.waitFor(() => expect(isAlive(pid)).toBe(false), 5000);
  });
});

describe('the image', () => {
  const POOL_BYTES = 3 * 2 ** 20 + 100;
  const FAR = 2 ** 21;
  const pool = Buffer.alloc(POOL_BYTES)
    .fill(0x5a, 2 ** 20, 2 ** 20 + 5000)
    .fill(0x33, FAR - 8);
  const log = logOf([GOOD, store(FAR + 3, 0xeeee, 20, 2), persist(FAR)], POOL_BYTES);

  test.each([
    ['leaves it alone', 'true'],
    ['writes to it', 'printf x | dd of="$image" bs=1 seek=1048600 conv=notrunc'],
    ['cuts it short', ': > "$image"'],
    ['removes it', 'rm "$image"'],
    ['leaves a file beside it', 'mkdir "$image.lock"'],
  ])('is --image and the stores, for a checker that %s', async (_, deed) => {
    const checker = script(`echo $(cmp -l "$image" pool 2>&1) >> seen\n${deed}`);
    const cwd = folderWith({ pool, 'bad.log': log, 'check.sh': checker });
    const { lines, findings } = await check({}, { cwd, image: 'pool', jobs: 1 });
    // Positions from 1, and bytes in octal.
    const all = `1 1 0 65 7 0 ${FAR + 4} 356 63 ${FAR + 5} 356 63`;
    expect([lines('seen').sort(), findings]).toEqual([['', '1 1 0 65 7 0', all, '65 7 0'], []]);
    expect(fs.readFileSync(join(cwd, 'pool')).equals(pool)).toBe(true);
  });

  test.each([
    ['small', 'the image small is too small: it has 10 bytes, and the log maps 4096 of pool'],
    ['missing', 'cannot read the image missing'],
    ['.', 'not a regular file'],
  ])('%s is refused', async (image, message) => {
    await expect(check({ small: Buffer.alloc(10) }, { image })).rejects.toThrow(message);
  });

  test('gets a note if it looks like the pool after the run', async () => {
    const after = Buffer.alloc(4096).fill(1, 0, 1).fill(7, 64, 65);
    expect((await check({ after }, { image: 'after' })).notes.join()).toContain('from before the run');
  });
});

test('a log may be in UTF-16', async () => {
  const { findings } = await check({ 'bad.log': Buffer.from(`\ufeff${FILES['bad.log']}`, 'utf16le') });
  expect(findings).toHaveLength(1);
});
