import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { RULES } from '../../cli/reporters/rules.js';
import { workloadLines } from '../../cli/reporters/text-finding-verbose.js';
import { replayFinding } from '../tools/replay.js';
import { sitesOf } from './fixtures/check-slots.js';
import { checkInProcess } from './in-process.js';

const cwd = fileURLToPath(new URL('./fixtures/recovering', import.meta.url));

function checkJournaled(options, request = {}) {
  return checkInProcess({ target: 'journaled.ts', cwd, workloads: ['short.kv'], options, fixes: false, ...request });
}

function checkReused(keyFirst, request) {
  return checkInProcess({ target: 'reused.ts', cwd, options: { keyFirst }, fixes: false, shrink: false, ...request });
}

describe('a journaled table', () => {
  it('passes, having been crashed in format, in recovery and after it', async () => {
    const { findings, summary } = await checkJournaled({});
    expect(findings).toEqual([]);
    const { formatStates, recoveryStates, sequelStates, leakStates } = summary;
    expect(Math.min(formatStates, recoveryStates, sequelStates, leakStates)).toBeGreaterThan(0);
  });

  it.each([
    ['no rollback', 'stat', /^key 1 /, /^kept: cell\.value = value/],
    ['logging stays off', 'stat', /a second crash, key/, /^kept: cell\.value = value/],
    ['logging off from the next mount', 'stat', /a second crash, key/, /^kept: cell\.value = value/],
    ['unsafe unmount after rollback', 'stat', /a second crash, key/, /^kept: cell\.value = value/],
    ['writes lost after long use', 'write', /a clean remount, key/, /^kept: .*log\.tail = 64/],
    ['declines after rollback', 'write', /is declined, though without a crash it succeeds/, /^kept: .*log\.tail = 64/],
    ['slot leaks', 'leak', /holds less/, /^kept: cell\.value = value/],
    ['magic first', 'write', /^after a crash in format/, /^kept: root\.magic/],
    ['room unflushed', 'durability', /^key 1 is missing/, /^lost: room\.value/],
  ])('with "%s" fails %s, and the finding replays', async (fault, check, message, site) => {
    const report = await checkJournaled({ fault });
    const [finding] = report.findings;
    expect(finding).toMatchObject({
      check,
      severity: RULES[check].usualSeverity,
      message: expect.stringMatching(message),
    });
    expect(sitesOf(finding)).toContainEqual(expect.stringMatching(site));
    expect(await replayFinding(report, finding.id, { cwd })).toMatchObject({
      reproduced: true,
      sourceChanged: false,
      observed: { message: expect.stringMatching(message) },
    });
  });

  it('has an intent that recovery keeps found by a clean remount or a second crash', async () => {
    const { findings } = await checkJournaled({ fault: 'intent kept' });
    expect(findings[0]).toMatchObject({ severity: 'bug', reproduction: { operationText: 'delete 1' } });
  });

  it('shows both crashes of a fault that takes two', async () => {
    const [{ reproduction }] = (await checkJournaled({ fault: 'logging stays off' })).findings;
    expect(reproduction.crashes).toHaveLength(2);
    const text = workloadLines(reproduction, new Proxy({}, { get: () => String })).join('\n');
    expect(text).toMatch(/with a crash during: put 1[\s\S]*after recovery, with a second crash during: put/);
    expect((await checkJournaled({ fault: 'logging stays off' }, { recoveryDepth: 0 })).summary.sequelStates).toBe(0);
  });

  it('may leak if its guarantee says so', async () => {
    expect((await checkJournaled({ fault: 'slot leaks', leaks: true })).findings).toEqual([]);
  });

  it('goes on past a warning to its bug under --bail', async () => {
    const { findings } = await checkJournaled({ fault: 'room unflushed' }, { bail: true });
    expect(findings.map(({ severity }) => severity)).toEqual(['bug']);
  });
});

describe('a pass', () => {
  it('names a declaration that never matched, and a branch of recovery that no image reached', async () => {
    const { notes, coverage } = await checkJournaled({ idle: true });
    expect(notes.filter((note) => note.includes('declaration'))).toEqual([expect.stringContaining('"idle"')]);
    expect(coverage.recovery.unreached.map((branch) => branch.function)).toEqual([
      'Table.constructor',
      'Table.rollBack',
    ]);
  });

  it('says that format was not crashed, and that nothing says what the system owns', async () => {
    const { notes, findings } = await checkReused(false, { workloads: ['return.kv'] });
    expect(findings).toEqual([]);
    expect(notes).toEqual([expect.stringMatching(/^format was not crashed/), expect.stringMatching(/no owns\(\)/)]);
  });
});

describe('duplicates', () => {
  it.each([
    { workloads: ['return.kv'] },
    { workloads: ['short.kv', 'return.kv'] },
    { workloads: ['return.kv'], strategy: 'exhaustive' },
    { workloads: ['bounded:seq3'] },
  ])('do not hide what a reused slot holds, with %o', async (request) => {
    const [finding] = (await checkReused(true, { ...request, bail: true })).findings;
    expect(finding).toMatchObject({ severity: 'bug', check: 'stat' });
    expect(sitesOf(finding)[0]).toMatch(/^kept: if \(options\.keyFirst\)/);
  });

  it('are told within one suite, so that each adds what it tests alone', async () => {
    const statesOf = async (...workloads) => (await checkReused(false, { workloads })).summary.crashStates;
    const apart = (await statesOf('bounded:seq2')) + (await statesOf('extended:overwrites'));
    expect(await statesOf('bounded:seq2', 'extended:overwrites')).toBe(apart);
  });

  it('are skipped in a long run, but under the exhaustive strategies only on request', async () => {
    const skipsSome = async (request) => {
      const { summary } = await checkReused(false, {
        workloads: ['extended:overwrites'],
        recoveryDepth: 0,
        ...request,
      });
      return summary.uniqueOperations < summary.operations;
    };
    expect(await skipsSome({})).toBe(true);
    expect(await skipsSome({ strategy: 'exhaustive' })).toBe(false);
    expect(await skipsSome({ strategy: 'exhaustive', dedupe: true })).toBe(true);
  });
});
