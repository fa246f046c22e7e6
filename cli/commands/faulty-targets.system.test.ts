import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { runCli, scratchFolder } from '../fixtures/run-cli.js';
import { lineOf, STARTER, WORKLOAD } from '../fixtures/starter.js';

const SOURCE = readFileSync(new URL('../fixtures/faulty-target.ts', import.meta.url), 'utf8');
const cwd = scratchFolder(
  {
    'target.ts': SOURCE,
    'starter.ts': STARTER,
    workload: WORKLOAD,
    'huge-write': WORKLOAD.replace('write foo 0 100', `dwrite foo 0 ${2 ** 40}`),
  },
  afterAll,
);

function check(options, flags = ['-w', 'workload']) {
  const settings = Object.entries(options).flatMap(([key, value]) => ['--option', `${key}=${value}`]);
  return runCli(['check', 'target.ts', '-j', '1', '--no-fixes', '--format', 'json', ...settings, ...flags], { cwd });
}

test('without a fault it passes, and what it prints stays out of the report', async () => {
  const { code, stdout } = await check({ fault: 'prints' });
  expect([code, JSON.parse(stdout).findings]).toEqual([0, []]);
});

test.each([
  ['throws', 'mkdir', 'throws Error: no luck', "throw new Error('no luck')"],
  ['loops', 'recovery', 'does not end', 'pm.readU8(0)'],
  ['overflows', 'recovery', 'stack', 'deeper(depth + 1)'],
  ['exits', 'recovery', 'tries to end the process', 'process.exit(0)'],
])('a target that %s in %s gets a finding on that line', async (fault, place, message, code) => {
  const result = await check({ fault, place });
  expect(result).toMatchObject({ code: 1, stderr: '' });
  const kind = place === 'recovery' ? 'recovery' : 'operation';
  const finding = JSON.parse(result.stdout).findings.find((found) => found.check === kind);
  expect(finding).toMatchObject({ severity: 'bug', message: expect.stringContaining(message) });
  expect(finding.locations).toContainEqual(expect.objectContaining({ file: 'target.ts', line: lineOf(SOURCE, code) }));
});

test.each([
  ['throws in format', { fault: 'throws', place: 'format' }, /target\.ts:\d+.*format throws Error: no luck/],
  [
    'hangs outside its own code',
    { fault: 'hangs', place: 'recovery' },
    /hung in workload.*--timeout/,
    ['-w', 'workload', '--timeout', '2'],
  ],
  ['exhausts its memory', { fault: 'hoards' }, /ran out of memory in workload/],
  ['is not deterministic', { fault: 'remembers' }, /not deterministic: operation 1 of workload/],
  ['is over the limit on events', { fault: 'storesTooOften' }, /mkdir in workload issued more than \d+/],
  ['is over the limit on devices', { deviceSize: 2 ** 40 }, /over the limit of 1 GiB/],
  ['is to write over the limit on files', {}, /huge-write:9:.*limit/, ['-w', 'huge-write']],
])('a target that %s is refused in one line', async (_, options, message, flags = undefined) => {
  const { code, stdout, stderr } = await check(options, flags);
  expect({ code, stdout, stderr }).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
  expect(stderr).toMatch(/^error: (?!internal).*\n$/);
});
