// Each weaker guarantee passes the design that it is for, and fails one that falls short of it.
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { quickCheck } from './fixtures/bug-tests.js';

const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
const requestFor = (base, fault) => ({
  target: fixture('weaker-guarantees.ts'),
  workloads: [fixture('weaker-guarantees.j-lang')],
  options: { base, fault },
  dedupe: false,
});
const bugsOf = ({ findings }) => findings.filter(({ severity }) => severity === 'bug');

test.each(['bpfs', 'soupfs', 'durablefs'])('no crash state of %s breaks its guarantee', async (base) => {
  const report = await quickCheck(requestFor(base, 'none'));
  expect(bugsOf(report)).toEqual([]);
  expect(report.summary.crashStates).toBeGreaterThan(20);
});

test.each([
  ['bpfs', 'claims to be durable', 'open', /\/foo is missing/],
  ['bpfs', 'fsync does nothing', 'fsync', /\/foo has the wrong size/],
  ['soupfs', 'claims a prefix', 'write', /\/foo has the wrong contents/],
  ['soupfs', 'fsync does nothing', 'fsync', /\/foo is missing/],
  ['durablefs', 'claims to be durable', 'write', /\/foo has the wrong size/],
  ['durablefs', 'fsync does nothing', 'fsync', /\/foo has the wrong size/],
  ['durablefs', 'each write commits', 'write', /\/foo has the wrong size/],
])('%s with the fault "%s" fails in %s', async (base, fault, operation, message) => {
  const bugs = bugsOf(await quickCheck(requestFor(base, fault)));
  expect(bugs.map((bug) => [bug.operation, bug.message])).toContainEqual([operation, expect.stringMatching(message)]);
});
