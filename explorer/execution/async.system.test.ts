import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { sitesOf } from '../run/fixtures/check-slots.js';
import { checkInProcess } from '../run/in-process.js';

const cwd = fileURLToPath(new URL('../run/fixtures/waiting', import.meta.url));
const check = (fault) =>
  checkInProcess({ target: 'target.ts', cwd, workloads: ['workload.txt'], options: { fault }, fixes: false });
const bugsOf = async (fault) => (await check(fault)).findings.filter(({ severity }) => severity === 'bug');

test.each([
  ['none', []],
  ['heartbeat', [expect.stringMatching(/^a timer set at .*target\.ts:\d+ was still pending when a workload ended$/)]],
])('a correct async store has no bug, and says what it left pending (%s)', async (fault, pending) => {
  const { findings, notes } = await check(fault);
  expect(findings.filter(({ severity }) => severity === 'bug')).toEqual([]);
  expect(notes.filter((note) => note.includes('pending'))).toEqual(pending);
});

test.each([
  ['unawaited flush', 'durability', /key 1/, 'this.pm.write(8 * key, value);'],
  ['wipes later', 'operation', /key \d/, 'this.pm.write(8 * key, value);'],
  ['wipes by timer', 'operation', /key \d/, 'this.pm.writeU64(8 * key, 0);'],
  ['stuck', 'operation', /^put does not end: .*never settles/, 'thrown: await new Promise(() => {});'],
  ['stuck with heartbeat', 'operation', /never settles/, 'thrown: await new Promise(() => {});'],
  ['unhandled', 'operation', /rejection that nothing handles: Error: EIO/, "throw new Errno('EIO');"],
  ['timer throws', 'operation', /timer or callback that throws: SyntaxError/, "JSON.parse('{')"],
  ['polls', 'operation', /ran out of fuel/, "while (fault === 'polls')"],
])('%s is a bug of the check %s', async (fault, kind, message, site) => {
  const bug = (await bugsOf(fault)).find((finding) => finding.check === kind);
  expect(bug?.message).toMatch(message);
  expect(sitesOf(bug).join('\n')).toContain(site);
});

test.each([
  ['stuck', ['Words.pass', 'Words.misbehave', 'Words.put']],
  ['throws late', ['Words.misbehave', 'Words.put']],
])('the place of %s has the awaits that led to it', async (fault, functions) => {
  const [{ locations }] = await bugsOf(fault);
  expect([locations[0], ...locations[0].callers].map((frame) => frame.function)).toEqual(functions);
});

test.each([
  ['native promise', /target\.ts:\d+:\d+: the target waits for .* of Node's own/],
  ['native, unawaited', /target\.ts:\d+:\d+: the target waits for a promise of Node's own/],
  ['handle', /target\.ts:\d+:\d+: the target writes to files \(FileHandle\.utimes/],
])('%s is refused', async (fault, message) => {
  await expect(check(fault)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
});
