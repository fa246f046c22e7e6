import { expect, test } from 'vitest';
import { Protection } from '../../../tracer/file/contents.js';
import { drive, KEY, savedTrace } from '../fixtures/drive.js';

/** At the first event of the longer workload. */
async function driveEvents(options) {
  const ui = await drive(options);
  await ui.press('2', 'j', KEY.enter, KEY.enter);
  return ui;
}

const timeOf = (row) => Number(/\d+/.exec(row)?.[0]);
const timesIn = ({ rows }) => rows.filter((row) => /^┃..\s*\d+ /.test(row)).map(timeOf);

async function timesAfter(ui, ...keys) {
  const times = [];
  for (const key of keys) {
    await ui.press(key);
    times.push(timeOf(ui.selected));
  }
  return times;
}

test('a store shows its field, values, phase and period, and two phases end at one fence', async () => {
  const ui = await driveEvents();
  const [entry, tail, fence] = [1, 7, 9].map((time) => ui.rows.find((row) => row[0] === '┃' && timeOf(row) === time));
  expect(entry).toMatch(/entry\.kind +0x0 → 0x2 +log: 1 entries +B +1━+─+┤/);
  expect(tail).toMatch(/^┃ ! +7 superblock\.tail +0x40 → 0x60 +log: 2 tail +B +2─┤/);
  expect(fence).toMatch(/sfence target\.ts:96 ✗ \d+ of \d+ plans fail/);
  expect([entry.indexOf('┤'), tail.indexOf('┤')]).toEqual(Array(2).fill(fence.indexOf('┼')));
});

test('the source follows the selected event, and the selected call on its path', async () => {
  const ui = await driveEvents();
  await ui.press('j');
  expect(ui.text).toMatch(/logfs\/target\.ts:86.*▸86 entry\.kind = kind;/s);
  await ui.press(KEY.tab, KEY.down);
  expect(ui.selected).toMatch(/mkdir target\.ts:199$/);
  expect(ui.text).toMatch(/▸\d+ +this\.append\(MKDIR/);
});

test('keys jump to fences, violations, returns and the end of a flight', async () => {
  const ui = await driveEvents();
  expect(await timesAfter(ui, ']', ']', '[', '{', '{', ')', ')', '(', 'j', 'p')).toEqual([
    9, 19, 9, 7, 5, 10, 20, 10, 11, 19,
  ]);
  expect(await timesAfter(ui, KEY.end, '}', 'g', 'jjj')).toEqual([31, 31, 0, 3]);
  await ui.press('[');
  expect(ui.status).toBe('there is no earlier fence');
});

test.each([
  ['SUPERBLOCK.t', 7],
  ['2 tail', 7],
  ['target.ts:91', 6],
  ['LogFileSystem.write', 21],
  ['close /foo', 31],
  ['0x6f6f662f', 15],
  ['0x9a', 25],
  ['#12', 12],
])('a search for %s finds event %i', async (query, time) => {
  const ui = await driveEvents();
  await ui.press('/', query, KEY.enter);
  expect(timeOf(ui.selected)).toBe(time);
});

test('a search repeats, wraps, can be cancelled, and says when nothing matches', async () => {
  const ui = await driveEvents();
  await ui.press('/', 'superblock', KEY.enter);
  expect(await timesAfter(ui, 'n', 'n', 'n', 'N')).toEqual([17, 27, 7, 27]);
  expect(ui.status).toBe('the search went on from the end');
  expect(await timesAfter(ui, '/', 'sfence', 'x')).toEqual([27, 29, 27]);
  expect(ui.status).toBe('nothing here matches "sfencex"');
  expect(await timesAfter(ui, KEY.backspace, KEY.escape, 'n')).toEqual([29, 27, 7]);
});

test('filters by type, mechanism, file and protection combine, and a jump clears one that hides its goal', async () => {
  const trace = savedTrace();
  const { columns } = trace.recordings[1];
  columns.protection[17] = Protection.Protected;
  columns.tag[27] = 0;
  trace.sites[columns.pathSite[columns.path[9]]].file = 'other.ts';
  const ui = await driveEvents({ trace, height: 60 });
  const filter = (choice) => ui.press('f', '/', choice, KEY.enter, KEY.enter);
  await filter('type superblock');
  expect(timesIn(ui)).toEqual([0, 7, 9, 10, 17, 19, 20, 27, 29, 30, 31]);
  await ui.press('u');
  expect(timesIn(ui)).toEqual([0, 7, 9, 10, 20, 27, 29, 30, 31]);
  await filter('mechanism log');
  expect(timesIn(ui)).toEqual([0, 7, 9, 10, 20, 30, 31]);
  expect(ui.text).toContain('filter: type=superblock mechanism=log unprotected');
  await ui.press('}');
  expect([ui.status, timesIn(ui).length]).toEqual(['the filter is cleared, as it hid event 5', 32]);
  await filter('other.ts');
  expect(timesIn(ui)).toEqual([0, 8, 9, 10, 18, 19, 20, 28, 29, 30, 31]);
  await filter('instruction store');
  expect(ui.text).toContain('No event passes the filter');
  await ui.press('x');
  expect(timesIn(ui)).toHaveLength(32);
});

test("an event's details have its bytes, and a site without source says so", async () => {
  const ui = await driveEvents({ trace: { ...savedTrace(), files: [] } });
  await ui.press('/', '#25', KEY.enter);
  expect(ui.text).toContain('The trace does not hold the source');
  await ui.press('i');
  expect(ui.text).toMatch(/100 bytes at 0x98.*"abcdefgh.*6162636465666768/s);
});
