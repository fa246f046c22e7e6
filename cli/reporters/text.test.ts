import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { coloursFor } from '../colours.js';
import { BUG, CONTEXT, INTERRUPTED, PERFORMANCE, REPORT, reportWith } from '../fixtures/reports.js';
import { renderText } from './text.js';

const render = (report, context = {}) => renderText([report], { ...CONTEXT, verbose: true, ...context });
const withLocation = (changes) => reportWith([{ ...BUG, locations: [{ ...BUG.locations[0], ...changes }] }]);

test('a finding opens with the line to change and the fix, and its whole report fits a screen', () => {
  const lines = render(reportWith([BUG]), { verbose: false }).split('\n');
  expect(lines.slice(0, 4)).toEqual([
    'bug[stat]: a crash leaves /foo without its name',
    '  --> fs/target.ts:96:5 in LogFileSystem.append',
    '  verified fix: fence before the tail moves',
    '    | +    pm.fence();',
  ]);
  expect(lines.length).toBeLessThanOrEqual(32);
});

test('a long finding is cut to 20 lines', () => {
  const long = { ...BUG, found: 'line\n'.repeat(300), locations: Array(50).fill(BUG.locations[0]) };
  expect(
    render(reportWith([long]), { verbose: false })
      .split('\n')
      .indexOf(''),
  ).toBeLessThanOrEqual(20);
});

test('a fix is shown once, with its helper on one line', () => {
  const diff = '--- a\n+++ b\n@@\n+function sync(file) {\n+  flush(file);\n+}\n';
  const fixed = { ...BUG, fix: { ...BUG.fix, diff } };
  const text = render(reportWith([fixed, { ...fixed, id: 'other' }]), { verbose: false });
  expect(text.match(/\+function.*/g)).toEqual(['+function sync(file) { flush(file); }']);
  expect(text).toContain('the same fix mends this (id: other)');
});

test('a hint appears only where it fits', () => {
  const hintIn = (changes) => /hint: (.*)/.exec(render(reportWith([{ ...BUG, ...changes }]), { verbose: false }))?.[1];
  expect(hintIn({})).toBeUndefined();
  expect(hintIn({ fix: undefined })).toContain('fence before the kept one');
  expect(hintIn({ fix: undefined, locations: [{ ...BUG.locations[0], role: 'thrown' }] })).toBeUndefined();
});

test('a verbose report reads from what broke to the verdict', () => {
  expect(render(REPORT, { jsonFile: 'my report.json' })).toMatchInlineSnapshot(`
    "bug[stat]: a crash leaves /foo without its name
      expected: no /foo, or an empty /foo
      found:
        | /
        | /\\x00\\x00\\x00

      lost store: entry.kind, 4 bytes at 0x40, 0x0 -> 0x1
        --> fs/target.ts:88:5 in LogFileSystem.append
          87 |     const entry = Entry.at(pm, superblock.tail);
        > 88 |     entry.kind = kind;
             |     ^
          89 |     entry.length = payload.length;
        called from fs/target.ts:161:33 in LogFileSystem.open

      kept store: superblock.tail, 8 bytes at 0x0, 0x40 -> 0x60
        --> fs/target.ts:96:5 in LogFileSystem.append
        > 96 |     superblock.tail = end;
             |     ^
        called from fs/target.ts:161:33 in LogFileSystem.open

      broken invariant: log, ordering: the tail may persist before the entry

      workload: ace:seq1/1, with a crash during: open foo O_RDWR|O_CREAT 0777
        | open foo O_RDWR|O_CREAT 0777

      verified fix: fence before the tail moves
        | --- a/fs/target.ts
        | +++ b/fs/target.ts
        | @@ -96,1 +96,2 @@
        | +    pm.fence();
        |      superblock.tail = end;

      id: 3fa9c01b77d2 (in open, seen 14 times)
      replay: afterimage replay 'my report.json' 3fa9c01b77d2

    warning[unflushed-store]: superblock.mounts is never flushed
      here: superblock.mounts
        --> fs/target.ts:70:5 in LogFileSystem.constructor

      no verified fix: no single insertion mends it

      id: 3fb0e6d41a55 (in mount, seen 1 time)
      hint: Flush and fence it, or keep the value in volatile memory if recovery does not need it.

    performance[redundant-fence]: this fence has nothing to wait for
      --> fs/target.ts:98:5 in LogFileSystem.append, called from fs/target.ts:161:33 in LogFileSystem.open (c81e728d9d4c)

    ran         68 workloads, 1,312 operations (9 unique); 2 ended early at a call that must fail
    tested      41 crash states, 68 more at the ends of workloads (mech-2cp, x86, seed 0) in 1.3 s
    coverage    9 of 10 PM sites reached (90%)
                unreached store at fs/target.ts:120:7 in LogFileSystem.clean
    unsupported the target lacks or declines link (12 calls), rename (1 call)
    note        passed over workloads/README.md, which is not a workload

    logfs failed: 1 bug, 1 warning, 1 performance finding
    "
  `);
});

test('coverage that could not be measured is said to be so', () => {
  const report = { ...REPORT, coverage: { sites: 0, reached: 0, unreached: [] } };
  expect(render(report)).toContain('coverage    not measured, as no PM site is typed');
});

test('a performance finding is given in full only when it fails the run', () => {
  const report = reportWith(Array(8).fill(PERFORMANCE));
  expect(render(report)).not.toContain('pm.fence();');
  expect(render(report)).toContain('and 3 more; --fail-on performance');
  expect(render(report, { failOn: 'performance' }).match(/> 98 \| {5}pm\.fence\(\);/g)).toHaveLength(8);
});

test.each([
  [reportWith([]), 'logfs passed: 0 bugs, 0 warnings'],
  [reportWith([{ ...BUG, accepted: true }]), 'logfs passed: 0 bugs, 0 warnings, 1 accepted by the baseline'],
  [reportWith([], { complete: false, incomplete: ['bound'] }), 'logfs passed (incomplete): 0 bugs, 0 warnings'],
  [reportWith([], INTERRUPTED), 'logfs was interrupted: 0 bugs, 0 warnings'],
])('the last line is the verdict (%#)', (report, verdict) => {
  expect(render(report).trimEnd().split('\n').at(-1)).toBe(verdict);
});

test('several targets end with the verdict of each', () => {
  const text = renderText([reportWith([BUG]), reportWith([], {}, { target: 'other' })], CONTEXT);
  expect(text).toMatch(/\nlogfs failed: 1 bug, 0 warnings\nother passed: 0 bugs, 0 warnings\n$/);
});

test.each([
  ['tabs', '\t\tstore();', 3],
  ['a very long line', `${'x;'.repeat(5000)}store();${'y;'.repeat(5000)}`, 10_001],
])('the caret stands under the store despite %s', (_, source, column) => {
  const lines = render(withLocation({ column, code: { firstLine: 88, lines: [source] } })).split('\n');
  const row = lines.findIndex((line) => line.includes('store();'));
  expect(lines[row + 1].indexOf('^')).toBe(lines[row].indexOf('store();'));
  expect(lines[row].length).toBeLessThan(200);
});

test('many lost stores are listed and counted, with two code frames', () => {
  const locations = Array.from({ length: 30 }, (_, index) => ({ ...BUG.locations[0], column: index + 1 }));
  const text = render(reportWith([{ ...BUG, locations }]));
  expect(text.match(/> 88 \|/g)).toHaveLength(2);
  expect(text.match(/lost store/g)).toHaveLength(10);
  expect(text).toContain('and 20 more in the JSON report');
});

test('the calls that two paths share are given once', () => {
  const path = (...names) => names.map((name) => ({ file: 'a.ts', line: 1, column: 1, function: name }));
  const [lost, kept] = BUG.locations;
  const locations = [
    { ...lost, callers: path('log', 'commit', 'rename', 'vfs') },
    { ...kept, callers: path('seal', 'commit', 'rename', 'vfs') },
  ];
  const calls = render(reportWith([{ ...BUG, locations }])).match(/(?<=called from .* in )\w+|and on as above/g);
  expect(calls).toEqual(['log', 'commit', 'rename', 'vfs', 'seal', 'commit', 'and on as above']);
});

test('colour is for terminals without NO_COLOR, and adds nothing to the words', () => {
  const on = (stream, env) => render(REPORT, { colours: coloursFor(stream, env) });
  expect(on({ isTTY: true }, {})).toContain('\x1b[31m');
  expect(stripVTControlCharacters(on({ isTTY: true }, {}))).toBe(render(REPORT));
  expect(on({ isTTY: true }, { NO_COLOR: '1' })).toBe(render(REPORT));
  expect(on({ isTTY: false }, {})).toBe(render(REPORT));
});
