import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { openShard } from '../../../../cli/shard-file.js';
import { replayFinding } from '../../../tools/replay.js';
import { withoutTime } from '../../fixtures/check-slots.js';
import { checkInProcess } from '../../in-process.js';
import { mergeShards } from '../../shards/merge.js';

const fileOf = (name) => fileURLToPath(new URL(`fixtures/${name}.ts`, import.meta.url));
const OVERLAPS = ['overlap:bounded:seq2'];

function check(name, options, request = {}) {
  return checkInProcess({
    target: fileOf(name),
    options,
    workloads: OVERLAPS,
    shrink: false,
    fixes: false,
    ...request,
  });
}

const problemsOf = ({ findings }) => findings.filter(({ severity }) => severity !== 'performance');
const codeAt = ({ file, line }) => readFileSync(file, 'utf8').split('\n')[line - 1];

async function expectClean(name, options, request?) {
  const report = await check(name, options, request);
  expect(problemsOf(report)).toEqual([]);
  return report;
}

/** It is the only finding, takes two threads, and replays. */
async function expectOnly(name, options, request?) {
  const report = await check(name, options, request);
  expect(problemsOf(report).map(({ severity }) => severity)).toEqual(['bug']);
  const [finding] = report.findings;
  expect(finding.timeline.map(({ thread }) => thread)).toEqual(expect.arrayContaining([1, 2]));
  expect((await replayFinding(report, finding.id)).reproduced).toBe(true);
  return finding;
}

describe.each(['mutex', 'spin', 'read and spin'])('with a %s lock', (lock) => {
  test('a sound ledger passes', async () => {
    const { summary } = await expectClean('ledger', { lock });
    expect(summary.overlaps.states).toBeGreaterThan(0);
  });

  test.each(['unlock first', 'lock-free read'])(
    '"%s" loses what was seen, and only with two threads',
    async (fault) => {
      const finding = await expectOnly('ledger', { lock, fault });
      expect([finding.check, codeAt(finding.locations[0])]).toEqual([
        'durability',
        expect.stringMatching(/the entry$/),
      ]);
      await expectClean('ledger', { lock, fault }, { workloads: ['bounded:seq2'] });
    },
  );
});

test('a wrong result with no crash is an operation finding, at the place where the first was pre-empted', async () => {
  const finding = await expectOnly('ledger', { fault: 'no lock' });
  expect(finding).toMatchObject({ check: 'operation', message: expect.stringContaining('fits neither order') });
  expect(finding.locations[0].function).toBe('Ledger.add');
});

test.each(['mutex', 'spin'])('two %s locks taken in two orders are one deadlock', async (lock) => {
  const finding = await expectOnly('ledger', { lock, fault: 'two locks' });
  expect(finding).toMatchObject({ check: 'operation', message: expect.stringContaining('deadlocks') });
  expect(finding.timeline.filter(({ text }) => text === 'waits for a lock')).toHaveLength(2);
});

test('a mutex that an error leaves held is a deadlock with one thread', async () => {
  const { findings } = await check('ledger', { fault: 'never unlocked' }, { workloads: ['long'], bail: true });
  expect([findings[0].message, codeAt(findings[0].locations[0])]).toEqual([
    expect.stringContaining('deadlock'),
    expect.stringContaining('outer.lock()'),
  ]);
});

test('a fault that one thread shows is not reported again for two', async () => {
  const idsOf = async (workloads) =>
    problemsOf(await check('ledger', { fault: 'no flush' }, { workloads })).map(({ id }) => id);
  expect(await idsOf(['bounded:seq2', ...OVERLAPS])).toEqual(await idsOf(['bounded:seq2']));
});

test('a finding shrinks, and its fix is verified under every schedule', async () => {
  const request = { workloads: ['overlap:long'], shrink: true, fixes: true };
  const early = await expectOnly('ledger', { fault: 'unlock first' }, request);
  expect(early.reproduction.workload).toMatch(/^add\(\d+\)\n\w+\(\d*\)\noverlap at step \d+\n$/);
  expect(early.fix.verified).toBe(true);
  expect((await expectOnly('ledger', { fault: 'lock-free read' }, request)).fix.verified).toBe(false);
});

test('a run says so if nothing overlapped', async () => {
  const { notes } = await expectClean('ledger', {}, { workloads: ['bounded:seq1'] });
  expect(notes).toContainEqual(expect.stringContaining('no two operations overlapped'));
});

test('shards add up to the report of one run', async () => {
  const options = { fault: 'unlock first' };
  const shards = [];
  for (const index of [1, 2]) {
    const report = await check('ledger', options, { shard: { index, count: 2 } });
    shards.push(openShard(`${index}.json`, JSON.parse(JSON.stringify(report))));
  }
  expect(withoutTime(mergeShards(shards, () => {}))).toEqual(withoutTime(await check('ledger', options)));
});

test('an insert through a directory that is doubled and not yet durable is lost, and only with two threads', async () => {
  const finding = await expectOnly('directory', { faulty: true }, { workloads: ['overlap'], recoveryDepth: 0 });
  expect([finding.check, codeAt(finding.locations[0])]).toEqual(['durability', expect.stringMatching(/the doubling$/)]);
  await expectClean('directory', { faulty: false }, { workloads: ['overlap'], recoveryDepth: 0 });
  await expectClean('directory', { faulty: true }, { workloads: ['bounded:seq2'] });
});

describe('async operations', () => {
  test('pass under a mutex, though they read the clock and draw random numbers', async () => {
    const { summary } = await expectClean('async-counter', {});
    expect(summary.overlaps.schedules).toBeGreaterThan(20);
  });

  test.each([
    ['no lock', 'operation', /the wait$/],
    ['unlock first', 'durability', /the count$/],
  ])('interleave where they wait: %s', async (fault, check, line) => {
    const finding = await expectOnly('async-counter', { fault });
    expect([finding.check, codeAt(finding.locations[0])]).toEqual([check, expect.stringMatching(line)]);
  });
});

describe('a store on files whose writers share a sync', () => {
  test('loses a write if one joins a sync that began before it, and only with two threads', async () => {
    const finding = await expectOnly('group-commit', { faulty: true });
    expect([finding.check, codeAt(finding.locations[0])]).toEqual([
      'durability',
      expect.stringContaining('file.write'),
    ]);
    await expectClean('group-commit', { faulty: true }, { workloads: ['bounded:seq2'] });
  });

  test('passes if it waits for the next', async () => {
    await expectClean('group-commit', {}, { workloads: ['bounded:seq2', ...OVERLAPS] });
  });
});
