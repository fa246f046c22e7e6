import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import type { Finding } from '../contract/report.js';
import type { CheckRequest } from '../contract/request.js';
import { replayFinding } from '../tools/replay.js';
import { checkInProcess } from './in-process.js';

const EVERY_MODEL = 'kill ext4 xfs btrfs posix';
const POWER_CUTS = 'ext4 xfs btrfs posix';

function check(name: string, options: CheckRequest['options'], request: Partial<CheckRequest> = {}) {
  const target = fileURLToPath(new URL(`./fixtures/files/${name}.ts`, import.meta.url));
  return checkInProcess({ target, options, workloads: ['bounded:seq2'], ...request });
}

/** Its severity, check and models, and the line of source that it points at. */
function brief({ severity, check, models = [], locations: [first] }: Finding): string {
  return `${severity} ${check} [${models.join(' ')}] ${readFileSync(first.file, 'utf8').split('\n')[first.line - 1].trim()}`;
}

async function findingsOf(...args: Parameters<typeof check>): Promise<string[]> {
  return (await check(...args)).findings.map(brief);
}

const containing = (...texts: string[]) => texts.map((text) => expect.stringContaining(text));

describe('stores on files', () => {
  it.each([
    ['settings', {}],
    ['log', {}],
    ['backup', {}],
    ['settings', { way: 'file-synced', durable: false }],
    ['file-per-key', {}],
  ])('passes %s with %o', async (name, options) => {
    const report = await check(name, options);
    expect(report.findings).toEqual([]);
    expect(report.summary.crashStates).toBeGreaterThan(10);
  });

  it.each([
    ['settings', { way: 'in-place' }, `bug recovery [${EVERY_MODEL}] if (way === 'in-place') fs.writeFileSync`, true],
    ['settings', { way: 'strict-lock' }, `bug recovery [${EVERY_MODEL}] fs.writeFileSync(lock`, true],
    ['log', { fault: 'keeps-tail' }, `bug durability [${EVERY_MODEL}] if (fault !== 'ignores-count')`, true],
    ['settings', { way: 'file-synced' }, `bug durability [${POWER_CUTS}] fs.renameSync`, false],
    ['file-per-key', { promise: 'durable' }, `bug durability [${POWER_CUTS}] fs.renameSync`, false],
    ['file-per-key', { promise: 'whole' }, 'bug stat [btrfs posix] fs.renameSync', false],
  ])('finds one fault in %s with %o', async (name, options, finding, needsOnlyKill) => {
    expect(await findingsOf(name, options)).toEqual(containing(finding));
    expect(await findingsOf(name, options, { model: 'kill' })).toEqual(needsOnlyKill ? containing(finding) : []);
  });

  it.each([
    [
      'log',
      { fault: 'trusts-tail' },
      ['else await file.appendFile', "if (fault !== 'ignores-count')", 'await file.truncate'].map(
        (line) => `bug recovery [${POWER_CUTS}] ${line}`,
      ),
    ],
    [
      'backup',
      { faulty: true },
      [`bug stat [${POWER_CUTS}] fs.copyFileSync`, 'bug stat [btrfs posix] fs.copyFileSync'],
    ],
    ['settings', { way: 'name-trusted' }, ['warning durability [posix] fs.renameSync', 'performance redundant-sync']],
  ])('names each call that a power cut can harm in %s with %o', async (name, options, findings) => {
    expect(await findingsOf(name, options)).toEqual(containing(...findings));
    expect(
      (await findingsOf(name, options, { model: 'kill' })).filter((one) => !one.startsWith('performance')),
    ).toEqual([]);
  });

  it('keeps damage apart from what is undone, tells it in calls, and replays it', async () => {
    const report = await check('settings', { way: 'no-sync' });
    expect(report.findings.map(({ check }) => check)).toEqual(['recovery', 'durability']);
    const [damage] = report.findings;
    expect(damage.message).toMatch(
      /^settings.json is empty: the rename at settings.ts:\d+ persisted before the write at settings.ts:\d+; /,
    );
    expect(damage.folder).toContain('settings.json (empty)');
    const { reproduced, observed, image } = await replayFinding(report, damage.id);
    expect([reproduced, observed?.message]).toEqual([true, damage.message]);
    expect(image).toContainEqual(expect.objectContaining({ path: Buffer.from('settings.json'), bytes: Buffer.of() }));
    const declared = await check('settings', { way: 'no-sync', durable: false });
    expect(declared.findings.map(({ id }) => id)).toEqual([damage.id]);
  });

  it('calls a second sync wasted', async () => {
    expect(await findingsOf('log', { fault: 'syncs-twice' })).toEqual(
      containing("performance redundant-sync [] if (fault === 'syncs-twice')"),
    );
  });

  it('refuses a model of another medium', async () => {
    await expect(check('log', {}, { model: 'eadr' })).rejects.toThrow('as the medium is files');
  });
});

describe('faults', () => {
  const faults = { faults: ['sync', 'short-write', 'full-disk'], workloads: ['bounded:seq1'] } as const;

  it.each(['settings', 'log'])('passes %s, which reports them', async (name) => {
    const { findings, summary } = await check(name, {}, faults);
    expect(findings).toEqual([]);
    expect(summary.workloads).toBeGreaterThan(10);
  });

  it.each([
    ['retries-sync', 'after a sync that failed, '],
    ['ignores-count', 'after a short write, '],
  ])('finds a log that %s, and only with the flag', async (fault, lead) => {
    expect(await findingsOf('log', { fault }, { workloads: ['bounded:seq1'] })).toEqual([]);
    const report = await check('log', { fault }, faults);
    const [finding] = report.findings;
    expect([finding.check, finding.message.slice(0, lead.length)]).toEqual(['durability', lead]);
    expect((await replayFinding(report, finding.id)).reproduced).toBe(true);
  });
});

describe('persistent memory and files at once', () => {
  it('passes a store that orders the two', async () => {
    const report = await check('both-media', {});
    expect(report.findings.filter(({ severity }) => severity !== 'performance')).toEqual([]);
    expect(report.summary.crashStates).toBeGreaterThan(5);
  });

  it.each([
    ['no-sync', 'fs.writeSync'],
    ['no-flush', 'pm.writeU64'],
  ])('blames %s on its line, and replays it', async (fault, line) => {
    const report = await check('both-media', { fault });
    expect(brief(report.findings[0])).toMatch(new RegExp(`^bug .*${line}`));
    expect((await replayFinding(report, report.findings[0].id)).reproduced).toBe(true);
  });
});
