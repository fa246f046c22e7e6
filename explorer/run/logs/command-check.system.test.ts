import { describe, expect, test } from 'vitest';
import { recordedScript, recordedSqlite, verdictsOf } from './fixtures/commands.js';

const ALL_MODELS = ['kill', 'ext4', 'xfs', 'btrfs', 'posix'];

function expectPass({ findings, summary }) {
  expect(findings).toEqual([]);
  expect(summary.complete).toBe(true);
  expect(summary.crashStates).toBeGreaterThan(2);
}

describe('SQLite', () => {
  test.each([
    ['delete', 'extra'],
    ['wal', 'full'],
  ])('passes with journal_mode=%s and synchronous=%s', async (journalMode, synchronous) => {
    expectPass(await (await recordedSqlite(journalMode, synchronous))());
  });

  test('with FULL and the default journal it can only lose a commit', async () => {
    const report = await (await recordedSqlite('delete', 'full'))();
    expect(verdictsOf(report)).toEqual(['bug[durability]']);
    const [{ locations, models }] = report.findings;
    expect(locations[0]).toMatchObject({ role: 'lost', function: 'unlink', file: 'data/app.db-journal' });
    expect(models).toContain('ext4');
  });

  test('with OFF a power cut does damage, and a kill none', async () => {
    const check = await recordedSqlite('delete', 'off', { commits: 1 });
    expect(verdictsOf(await check())).toContain('bug[stat]');
    expectPass(await check({ model: 'kill' }));
  });

  test('its shared memory must be named as scratch', async () => {
    await expect(recordedSqlite('wal', 'full', { scratch: [] })).rejects.toThrow(/mapped app\.db-shm.*--scratch/);
  });
});

describe('a script that renames a temporary file', () => {
  test('is caught, with the calls, the models and the folder', async () => {
    const report = await (await recordedScript('echo starting; echo new > t; mv t f'))();
    expect(verdictsOf(report)).toEqual(['bug[durability]', 'bug[stat]']);
    const damage = report.findings.find(({ check }) => check === 'stat');
    expect(damage).toMatchObject({
      message: expect.stringContaining('when the rename of t to f persists before the write to t'),
      expected: 'old (or) new',
      models: ALL_MODELS.slice(1),
      folder: ['f (empty)'],
      reproduction: { workload: 'starting' },
    });
  });

  test('is only not durable once it syncs the file, and passes once it syncs the folder too', async () => {
    expect(verdictsOf(await (await recordedScript('echo new > t; sync t; mv t f'))())).toEqual(['bug[durability]']);
    expectPass(await (await recordedScript('echo new > t; sync t; mv t f; sync .'))());
  });

  test('has one finding for 100 rounds, whose id survives temporary names and process ids', async () => {
    const loop = (rounds, name) =>
      recordedScript(`for n in $(seq ${rounds}); do t=${name}; echo $n > $t; mv $t f; sync . f; echo $n; done`);
    const [many, one] = [await (await loop(100, 'f.$$.$n'))(), await (await loop(1, '$(mktemp -p .)'))()];
    expect(verdictsOf(many)).toEqual(['bug[stat]']);
    expect(many.findings[0].count).toBeGreaterThanOrEqual(100);
    expect(one.findings.map(({ id }) => id)).toEqual([many.findings[0].id]);
  });
});

test('a rewrite in place takes only a kill, and two such files are two findings', async () => {
  const files = { 'data/f': 'old\n', 'data/g': 'old\n' };
  const script = 'echo new > f; sync f; echo saved f; echo new > g; sync g';
  const { findings } = await (await recordedScript(script, { observe: 'head {}/f {}/g' }, { files }))();
  expect(findings.map(({ locations, models }) => [locations[0].file, models])).toEqual([
    ['data/f', ALL_MODELS],
    ['data/g', ALL_MODELS],
  ]);
});

test('what only posix allows is a warning', async () => {
  const check = await recordedScript('echo a > g; sync g', { observe: 'test -s {}/g && echo made || true' });
  expect((await check()).findings).toMatchObject([{ severity: 'warning', check: 'durability', models: ['posix'] }]);
  expect((await check({ model: 'ext4' })).findings).toEqual([]);
});

describe('a checker', () => {
  const checker = 'if grep -q saved "$AFTERIMAGE_OUTPUT"; then grep -qx new {}/f; else grep -qxE "old|new" {}/f; fi';
  const verdicts = async (script) => verdictsOf(await (await recordedScript(script, { checker }))());

  test('sees the output so far, and its damage is kept apart from a change that is undone', async () => {
    expect(await verdicts('echo new > t; mv t f; echo saved')).toEqual(['bug[checker]', 'bug[durability]']);
    expect(await verdicts('echo new > t; sync t; mv t f; sync .; echo saved')).toEqual([]);
  });

  test('catches a program that acknowledges before it writes', async () => {
    expect(await verdicts('echo saved; echo new > t; sync t; mv t f; sync .')).toHaveLength(1);
  });

  test('may change its image', async () => {
    const eats = { checker: 'grep -qxE "old|new" {}/f && ! test -e {}/mark && rm {}/f && touch {}/mark' };
    expectPass(await (await recordedScript('echo new > t; sync t; mv t f; sync .', eats))());
  });
});

test('the report is the same with any number of checkers', async () => {
  const check = await recordedScript('for n in 1 2 3; do echo $n > t; mv t f; echo $n; done');
  expect((await check({ jobs: 1 })).findings).toEqual((await check({ jobs: 3 })).findings);
});

test.each([
  [{ checker: 'false' }, 'echo new > f', /rejects the folder before the run and after it/],
  [{ observe: 'cat {}/typo' }, 'echo new > f', /observer fails on the folder.*\{\}\/typo: No such file/s],
  [{ observe: 'date +%N; cat {}/f' }, 'echo new > f', /something else each time/],
  [{ observe: 'cat data/f' }, 'echo new > f', /names data\/f.*write \{\} in place of data/],
  [{ checker: 'no-such-checker' }, 'echo new > f', /checker cannot start/],
  [{ checker: 'true' }, 'cat f', /nothing was tested/],
  [{ checker: 'true' }, 'echo broken >&2; exit 3', /exited with 3.*\nbroken/],
  [{}, 'true', /either --checker/],
])('%j on `%s` is an error', async (judge, script, message) => {
  await expect(recordedScript(script, judge).then((check) => check())).rejects.toThrow(message);
});
