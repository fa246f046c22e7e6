import fc from 'fast-check';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { untracedReport } from '../../explorer/tools/inspect/trace-run.js';
import { drive, KEY, savedTrace } from './fixtures/drive.js';

const SCREENS = ['1', 'i', '2', '3', 'f', '3', 'i', '?', '1', 'c', '?'];

test('one key leads from a finding to its crash point, and Esc leads back', async () => {
  const ui = await drive();
  expect(ui.selected).toMatch(/^bug +mkdir .*target\.ts:87$/);
  expect(ui.text).toContain('lost store: entry.length');
  await ui.press(KEY.enter);
  expect(ui.rows[0]).toContain('[3 Events]');
  expect(ui.selected).toMatch(/^! +\d+ crash/);
  expect(ui.text).toMatch(/2 lost +entry\.length/);
  expect(ui.text).toMatch(/7 kept +superblock\.tail/);
  expect(ui.status).toContain('it loses #2 entry.length');
  await ui.press(KEY.escape);
  expect(ui.rows[0]).toContain('[1 Findings]');
});

test("a finding's details scroll, and the run's summary has the trace's notes", async () => {
  const ui = await drive({ trace: { ...savedTrace(), notes: ['9 workloads are left out'] } });
  expect(ui.text).not.toContain('hint:');
  await ui.press(KEY.tab, 'G');
  expect(ui.text).toContain('hint:');
  await ui.press('i');
  expect(ui.text).toMatch(/crash states.*trace: 9 workloads are left out/s);
});

test('workloads lead to their operations, and those to their events', async () => {
  const ui = await drive();
  await ui.press('2');
  expect(ui.selected).toBe('✗ w.txt (finding)');
  await ui.press(KEY.down, KEY.enter, '/', 'write', KEY.enter);
  expect(ui.selected).toMatch(/^✗ 3 write \/foo 0 100 +\d+ of \d+ fail$/);
  await ui.press(KEY.enter);
  expect(ui.selected).toMatch(/^21 entry\.kind +0x0 → 0x4/);
});

test('a report with no target shows its findings, and says why there is no more', async () => {
  const ui = await drive({ trace: untracedReport(savedTrace().report, 'it is elsewhere') });
  for (const key of [KEY.enter, 'c', '3', '4']) {
    await ui.press(key);
    expect(ui.text).toContain('lost store: entry.length');
    expect(ui.status).toBe('there are no events to show: it is elsewhere');
  }
});

test("help has the screen's keys and signs, and q quits anywhere but in a search", async () => {
  const ui = await drive({ height: 50 });
  await ui.press(KEY.enter, '?');
  expect(ui.text).toMatch(/\] \[ +the next fence.*P {2}U {2}B +protected/s);
  await ui.press('?', '/', 'q');
  expect(ui.rows.at(-1)).toContain('/q_');
  expect(ui.host.quit).not.toHaveBeenCalled();
  await ui.press('\x03');
  await ui.press(KEY.escape, 'q');
  expect(ui.host.quit).toHaveBeenCalledTimes(2);
});

test.each([
  [50, 14],
  [80, 24],
  [133, 31],
  [200, 50],
])('every screen fills %ix%i exactly, with escapes shown and not obeyed', async (width, height) => {
  const evil = '\x1b[2J漢\x9b';
  const trace = savedTrace();
  trace.report.findings[0].message += evil;
  trace.files[0].text = trace.files[0].text.replaceAll('superblock', `\t${evil}`);
  for (const site of trace.sites) site.function = evil;
  for (const { labels, operations } of trace.recordings) {
    labels[1] = evil;
    operations[1].text = evil;
    operations[1].exploration.after = [`/${evil}: ${evil}`];
  }
  const ui = await drive({ trace, width, height });
  for (const key of SCREENS) {
    await ui.press(key);
    expect(ui.rows.map((row) => stringWidth(row))).toEqual(Array(height).fill(width));
    expect(ui.rows.join('')).not.toMatch(/\p{Cc}/u);
    expect(ui.rows.at(-1)).toMatch(/\? help {2}q quit $/);
  }
  await ui.press('?', 'z', KEY.tab, KEY.tab);
  expect(ui.text).toContain('\\x1b[2J');
});

test('a resize keeps the selection, and a wide screen has more columns and panes', async () => {
  const ui = await drive();
  await ui.press(KEY.enter, '/', '#7', KEY.enter);
  expect(ui.text).not.toContain('Event 7');
  await ui.resize({ width: 20, height: 5 });
  expect(ui.text).toContain('Too small');
  await ui.resize({ width: 200, height: 50 });
  expect(ui.selected).toMatch(/7 kept +store +0x0 +8 superblock\.tail .* target\.ts:95/);
  expect(ui.text).toMatch(/Event 7.*flushed at 8, durable at 9/s);
});

test('no sequence of keys breaks the frame', async () => {
  const keys = fc.constantFrom(...'1234jkGgzcifux[]{}()p/nNtaAesr? \r\t\x1b\x7f\x04');
  const ui = await drive();
  for (const key of fc.sample(keys, { seed: 1, numRuns: 400 })) await ui.press(key);
  // A screen that threw would have ended the app, and this key would do nothing.
  await ui.press(KEY.escape, '2');
  expect(ui.rows[0]).toContain('[2 Workloads]');
});
