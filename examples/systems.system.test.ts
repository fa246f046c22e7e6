import { readFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import '../cli/library/vitest.js';
import { ROOT, runCli, scratchFolder, writeFiles } from '../cli/fixtures/run-cli.js';
import { openShard } from '../cli/shard-file.js';
import { drive, KEY } from '../cli/viewer/fixtures/drive.js';
import { sitesOf, withoutTime } from '../explorer/run/fixtures/check-slots.js';
import { checkInProcess, InProcessExecutor } from '../explorer/run/in-process.js';
import { mergeShards } from '../explorer/run/shards/merge.js';
import { traceTarget } from '../explorer/tools/inspect/trace-run.js';
import { mutateWith } from '../explorer/tools/mutation/mutate.js';
import { replayFinding } from '../explorer/tools/replay.js';

const EXAMPLES = path.join(ROOT, 'examples');
const IN_PROCESS = { makeExecutor: (setup) => new InProcessExecutor(setup) };

const check = (target, request = {}) => checkInProcess({ target, cwd: EXAMPLES, fixes: false, ...request });

test.each(['system', 'allocator', 'bank'])('the %s example is short, and passes', async (name) => {
  expect(readFileSync(path.join(EXAMPLES, name, 'target.ts'), 'utf8').split('\n').length).toBeLessThan(80);
  const report = await check(name);
  expect(report).toBeCrashConsistent();
  expect([report.findings, report.coverage.unreached]).toEqual([[], []]);
});

test.each([
  ['system', 'slot-unflushed', 'durability', 'slot.value = value;'],
  ['system', 'head-unflushed', 'durability', 'this.header.head++;'],
  ['system', 'length-wraps', 'write', 'this.header.tail++;'],
  ['allocator', 'block-unfenced', 'stat', 'lost: this.block(index).contents = contents;'],
  ['allocator', 'release-unflushed', 'durability', 'this.entry(index).owner = 0;'],
  ['allocator', 'used-block-freed', 'write', 'this.entry(index).owner = owner;'],
  ['bank', 'log-unflushed', 'stat', 'lost: log.toBalance = '],
  ['bank', 'commit-too-early', 'stat', 'Mark.at(pm, 0).active = active;'],
  ['bank', 'recovery-clears-first', 'stat', 'Mark.at(pm, 0).active = active;'],
])('in the %s example, %s is found by the %s check', async (name, bug, rule, site) => {
  const { findings } = await check(name, {
    bug,
    shrink: false,
    workloads: [bug === 'length-wraps' ? 'long' : 'bounded:seq2'],
  });
  const found = findings.map((finding) => [
    finding.check,
    finding.severity,
    sitesOf(finding).join('\n'),
    finding.message,
  ]);
  expect(found).toContainEqual([rule, 'bug', expect.stringContaining(site), expect.any(String)]);
});

test('a recovery that goes wrong only once the ring has wrapped is found, though no operation is new there', async () => {
  const source = readFileSync(path.join(EXAMPLES, 'system/target.ts'), 'utf8').replace(
    'this.header.tail - this.header.head;',
    'this.header.tail - (this.header.head % (8 * CAPACITY));',
  );
  const { findings } = await check('.', {
    cwd: scratchFolder({ 'target.ts': source }),
    workloads: ['long'],
    bail: true,
    shrink: false,
  });
  expect(findings).toContainEqual(
    expect.objectContaining({ check: 'write', message: expect.stringContaining('with no crash') }),
  );
});

describe('a finding in a system', () => {
  const cwd = scratchFolder({ 'w.calls': 'pop\npush(1)\npop()\nremount\npush(2)\npush(3)\n' }, afterAll);
  const request = { target: path.join(EXAMPLES, 'system'), bug: 'head-unflushed', workloads: ['w.calls'], cwd };
  let report = {};
  let finding = {};
  beforeAll(async () => {
    report = await checkInProcess(request);
    finding = report.findings.find(({ check }) => check === 'durability');
  });

  test('is shrunk, says how the state differs, and has a fix', () => {
    expect(finding.reproduction.workload).toBe('push(1)\npop()\n');
    expect(finding.message).toContain('state has 1 entry and not 0: it has an extra 1 at 0');
    expect(JSON.stringify(finding.fix)).toContain('this.header');
  });

  test('fails the matcher', () => {
    expect(() => expect(report).toBeCrashConsistent()).toThrow(/bug\[durability\].*this\.header\.head\+\+/s);
  });

  test('is replayed', async () => {
    expect(await replayFinding(report, finding.id, { cwd })).toMatchObject({ reproduced: true });
  });

  test('is replayed if only later calls show it', async () => {
    const later = await check('allocator', { bug: 'used-block-freed', workloads: ['bounded:seq1'] });
    expect(await replayFinding(later, later.findings[0].id, { cwd: EXAMPLES })).toMatchObject({ reproduced: true });
  });

  test('is the same from merged shards', async () => {
    const run = { ...request, workloads: ['w.calls', 'bounded:seq4'], fixes: false };
    const shards = [];
    for (const index of [1, 2]) {
      const part = await checkInProcess({ ...run, shard: { index, count: 2 } });
      shards.push(openShard(`${index}.json`, JSON.parse(JSON.stringify(part))));
    }
    const whole = await checkInProcess(run);
    expect(whole.findings).not.toEqual([]);
    expect(withoutTime(await mergeShards(shards, () => {}))).toEqual(withoutTime(whole));
  });

  test('is shown by the viewer, with its states', async () => {
    const { trace, setup } = await traceTarget(IN_PROCESS, { ...request, fixes: false });
    const access = { ...IN_PROCESS, findSetup: async () => ({ setup }) };
    const ui = await drive({ trace, access, width: 160, height: 40 });
    await ui.press('c', KEY.enter);
    await ui.showing('✗ durability');
    expect(ui.text).toContain('pop()');
    expect(ui.text).toMatch(/recovered.*\[0\] 1/s);
  });
});

test("mutants of a system's stores are caught, and its invariant and model are left alone", async () => {
  const { mutants } = await mutateWith(IN_PROCESS, { target: 'bank', cwd: EXAMPLES, workloads: ['bounded:seq2'] });
  const verdicts = mutants.map((mutant) => `${mutant.function}: ${mutant.description}: ${mutant.verdict}`);
  expect(verdicts).toContainEqual(expect.stringMatching(/^recover: .*setBalance\(pm, log\.from.*: caught$/));
  expect(verdicts).toContainEqual(expect.stringMatching(/^transfer: drop the flush.*: caught$/));
  expect(verdicts.filter((verdict) => verdict.includes('balances'))).toEqual([]);
});

test('init writes the queue, which workers check, and a bad workload or definition gets one line', async () => {
  const cwd = scratchFolder({ 'bad.calls': 'push(1)\npsh(2)\n' });
  expect(await runCli(['init', 'queue', '--domain', 'system'], { cwd })).toMatchObject({ code: 0 });
  const run = (target, workload) => runCli(['check', target, '-w', workload, '-j', '1'], { cwd });
  expect(await run('queue', 'bounded:seq2')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('16 workloads'),
  });
  expect(await run('queue', 'bad.calls')).toMatchObject({
    code: 2,
    stderr: 'error: bad.calls:2: unknown operation "psh"; did you mean push?\n',
  });
  const source = readFileSync(path.join(cwd, 'queue/target.ts'), 'utf8');
  writeFiles(cwd, { 'threads.ts': source.replace('deviceSize:', 'threads: 3 as 2, deviceSize:') });
  expect(await run('threads.ts', 'bounded:seq1')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^error: threads\.ts:\d+:\d+: threads must be 1 or 2[^\n]*\n$/),
  });
});
