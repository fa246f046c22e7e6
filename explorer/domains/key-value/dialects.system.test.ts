import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, it } from 'vitest';
import { checkInProcess } from '../../run/in-process.js';
import { strings } from './fixtures/dialects.js';

const LOG = fileURLToPath(new URL('fixtures/log-store.ts', import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), 'afterimage-'));
afterAll(() => rmSync(cwd, { recursive: true }));

function fileOf(text) {
  writeFileSync(join(cwd, 'steps.kv'), text);
  return 'steps.kv';
}

/** One workload of the extended suite, as a file. */
function member(name) {
  const methods = new Set(['put', 'get', 'delete', 'scan', 'transaction']);
  const { count, at } = strings.suite(`extended:${name.split('/')[0]}`, { methods, smallDeviceSize: 1024 });
  const workload = Array.from({ length: count }, (_, index) => at(index)).find((one) => one.name.endsWith(name));
  return fileOf(strings.print(workload));
}

async function check(workloads, options, request = {}) {
  const report = await checkInProcess({ target: LOG, workloads, options, cwd, fixes: false, ...request });
  return { ...report, bugs: report.findings.filter(({ severity }) => severity !== 'performance') };
}

async function firstBug(workload, fault) {
  return (await check([workload], { fault }, { bail: true })).bugs[0];
}

function codeAt({ locations }, role) {
  const { line, code } = locations.find((location) => location.role === role);
  return code.lines[line - code.firstLine].trim();
}

describe('a correct store with string keys and transactions', () => {
  it('passes, with crashes after recovery and a search for leaks', async () => {
    const { bugs, summary } = await check([member('transactions/put-then-delete')], {});
    expect(bugs).toEqual([]);
    expect(Math.min(summary.crashStates, summary.sequelStates, summary.leakStates)).toBeGreaterThan(0);
  });

  it('passes if it sorts by UTF-8 and declines some keys', async () => {
    const text = 'put "\u{1f600}"\nput "\uff21"\nput "too long"\ndelete "too long"\ntransaction put ""; put "too long"';
    const { bugs, summary } = await check([fileOf(text)], { order: 'utf-8', maxKeyBytes: 6 });
    expect(bugs).toEqual([]);
    expect(Object.keys(summary.unsupported)).toEqual(expect.arrayContaining(['put', 'delete', 'transaction']));
  });
});

it.each([
  ['folds-case', 'awkward-keys/case', 'key "Key" should be absent', /^put "key"\nget "Key"\n$/],
  ['drops-empty-key', 'awkward-keys/empty', 'key "" is missing', /^put ""\nget ""\n$/],
  ['length-in-a-byte', 'awkward-keys/long', 'is missing', /^put "\w{256}"\nget "\w{256}"\n$/],
  [
    'first-write-wins',
    'transactions/same-key-twice',
    'has a wrong value',
    /^transaction put "k00010".*; put "k00010"\n/,
  ],
  ['keeps-refused', 'transactions/full-device-100', 'key "k00005"', /^smalldevice\n/],
])('%s fails with no crash', async (fault, name, message, workload) => {
  expect(await firstBug(member(name), fault)).toMatchObject({
    check: 'operation',
    message: expect.stringContaining(message),
    reproduction: { workload: expect.stringMatching(workload) },
  });
});

it('a long key that is not flushed is found at its store', async () => {
  const bug = await firstBug(fileOf(`put "${'a'.repeat(200)}"`), 'key-unflushed');
  expect(bug).toMatchObject({ severity: 'bug', check: 'stat', operation: 'put' });
  expect(codeAt(bug, 'torn')).toBe('entry.data = data;');
});

it('a transaction that commits each write is found at its commit, and shrunk to two writes', async () => {
  const bug = await firstBug(member('transactions/9-keys'), 'commits-each');
  expect(bug).toMatchObject({
    check: 'stat',
    operation: 'transaction',
    message: expect.stringMatching(/^a transaction is only partly applied/),
    reproduction: { workload: expect.stringMatching(/^transaction put "k\d+"; put "k\d+"\n$/) },
  });
  expect(codeAt(bug, 'kept')).toBe('header.tail = end;');
});

it('a key of the wrong type in a file is bad input', async () => {
  const error = { name: 'InputError', message: expect.stringMatching(/^steps.kv:2: this store's keys are strings/) };
  await expect(check([fileOf('put "a"\nput 1\n')], {})).rejects.toMatchObject(error);
});
