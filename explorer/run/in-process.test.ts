import { describe, expect, it } from 'vitest';
import { STRATEGIES } from '../contract/report.js';
import { replayFinding } from '../tools/replay.js';
import { checkSlots, SLOTS_FOLDER, sitesOf, slotsRequest, withoutTime } from './fixtures/check-slots.js';
import { checkInProcess } from './in-process.js';

describe('a correct target', () => {
  it.each(STRATEGIES)('passes under %s', async (strategy) => {
    const { findings, summary } = await checkSlots('none', { strategy });
    expect(findings).toEqual([]);
    expect(summary).toMatchObject({ workloads: 1, operations: 8, finalStates: 1, complete: true });
    expect(Math.min(summary.crashStates, summary.recoveryStates)).toBeGreaterThan(0);
  });

  it('has every operation of a short workload explored', async () => {
    expect((await checkSlots('none')).summary.uniqueOperations).toBe(8);
  });

  it('has the sites that nothing reached in its coverage', async () => {
    const { coverage } = await checkSlots('none');
    expect(coverage.unreached.filter((site) => site.function === 'Slots.count').map(({ kind }) => kind)).toEqual([
      'store',
      'persist',
    ]);
    expect(coverage.unreached.map((site) => site.function)).not.toContain('Slots.put');
    expect(coverage.reached).toBe(coverage.sites - coverage.unreached.length);
  });
});

describe('each check', () => {
  it.each([
    ['unfenced pair', 'bug', 'stat', /^(lost|torn): pair\.value = value/],
    ['two commits', 'bug', 'stat', /^kept: this\.header\.live = live/],
    ['unfenced commit', 'bug', 'durability', /^lost: this\.header\.live = live/],
    ['mount throws', 'bug', 'recovery', /^thrown: .*throw new Error/],
    ['mount logs', 'bug', 'recovery', /^thrown: .*logError/],
    ['mount loops', 'bug', 'recovery', /^thrown: while/],
    ['stuck after crash', 'bug', 'write', /^kept: pair\.key = key/],
    ['stray counter', 'warning', 'unprotected-store', /^kept: this\.header\.writes/],
    ['unsafe recovery', 'bug', 'stat', /^kept: header\.live = 2/],
    ['unflushed recovery', 'warning', 'unflushed-store', /^site: scratch\.mounts/],
  ])('finds "%s" as one %s of %s, which replays', async (fault, severity, check, site) => {
    const report = await checkSlots(fault);
    expect(report.findings.map((finding) => [finding.severity, finding.check])).toEqual([[severity, check]]);
    expect(sitesOf(report.findings[0])).toContainEqual(expect.stringMatching(site));
    const replay = await replayFinding(report, report.findings[0].id, { cwd: SLOTS_FOLDER });
    expect(replay).toMatchObject({ reproduced: true, sourceChanged: false });
  });

  it('finds a wrong result with no crash at all', async () => {
    const [finding] = (await checkSlots('delete ignored')).findings;
    expect(finding).toMatchObject({ check: 'operation', operation: 'delete', reproduction: { crashes: [] } });
  });

  it('heeds an exemption', async () => {
    expect((await checkSlots('exempt counter')).findings).toEqual([]);
  });

  it('needs a crash in recovery to see a fault of recovery', async () => {
    const { findings } = await checkSlots('unsafe recovery', { recoveryDepth: 0, strategy: 'exhaustive' });
    expect(findings).toEqual([]);
    expect((await checkSlots('unsafe recovery')).findings[0].reproduction.crashes).toHaveLength(2);
  });

  it('sees faults of logic under eADR, and none of order', async () => {
    expect((await checkSlots('unfenced pair', { model: 'eadr' })).findings).toEqual([]);
    expect((await checkSlots('two commits', { model: 'eadr' })).findings).toHaveLength(1);
  });
});

describe('a finding', () => {
  it('has the shortest workload and the fewest lost stores that show it', async () => {
    const shrunk = (await checkSlots('two commits')).findings[0];
    const found = (await checkSlots('two commits', { shrink: false })).findings[0];
    expect([found.reproduction.operationIndex, shrunk.reproduction.operationIndex]).toEqual([5, 2]);
    expect(shrunk.id).toBe(found.id);
    expect((await checkSlots('unfenced pair')).findings[0].reproduction.crashes[0].lost).toHaveLength(1);
  });

  it('has a fix only if one was seen to work', async () => {
    const { fix } = (await checkSlots('unfenced pair', { fixes: true })).findings[0];
    expect(fix.verified).toBe(true);
    expect(fix.diff).toContain('     pm.flush(pair);\n+    pm.fence();\n');
    expect((await checkSlots('two commits', { fixes: true })).findings[0].fix).toBeUndefined();
  });

  it('is said to be gone when the target no longer has it', async () => {
    const report = await checkSlots('unfenced pair');
    const mended = { ...report, settings: { ...report.settings, options: { fault: 'none' }, sourceDigest: 'older' } };
    const replay = await replayFinding(mended, report.findings[0].id, { cwd: SLOTS_FOLDER });
    expect(replay).toMatchObject({ reproduced: false, sourceChanged: true });
  });
});

describe('a run', () => {
  it('gives the same report for the same seed, and other workloads for another', async () => {
    const run = async (seed) =>
      withoutTime(await checkSlots('unfenced pair', { workloads: ['random:10'], seed, shrink: false }));
    const first = await run(1);
    expect(await run(1)).toEqual(first);
    expect((await run(2)).summary).not.toEqual(first.summary);
  });

  it('says so when --bail, a bound or an interruption cuts it short', async () => {
    expect((await checkSlots('unfenced pair', { bail: true })).summary.incomplete).toEqual([
      expect.stringContaining('--bail'),
    ]);
    const bounded = await checkSlots('none', { strategy: 'exhaustive', maxStates: 2 });
    expect(bounded.summary).toMatchObject({ complete: false, incomplete: [expect.stringContaining('--max-states')] });
    const controller = new AbortController();
    const onProgress = ({ phase }) => phase === 'checking' && controller.abort();
    const interrupted = await checkInProcess(slotsRequest('none'), { signal: controller.signal, onProgress });
    expect(interrupted.summary).toMatchObject({ complete: false, interrupted: true });
  });

  it.each([
    ['untraced write', {}, /at 0xc8 was not traced, during `put 1.*` in workload\.txt/],
    ['nonsense', {}, /option fault cannot be "nonsense"; it takes none, /],
    ['none', { options: { falt: 'none' } }, /no option "falt"; did you mean fault\?/],
    ['none', { workloads: ['random:0'] }, /needs a count from 1/],
    ['none', { workloads: ['extendd'] }, /unknown workload "extendd".*did you mean extended\?/],
    ['none', { workloads: ['reads.txt'] }, /nothing was tested/],
    ['none', { strategy: 'exhaustiv' }, /did you mean exhaustive\?/],
  ])('is refused in case %#', async (fault, overrides, message) => {
    await expect(checkSlots(fault, overrides)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  });
});
