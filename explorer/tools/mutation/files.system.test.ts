import { expect, test } from 'vitest';
import { ROOT } from '../../../cli/fixtures/run-cli.js';
import { mutate } from './fixtures/mutate-in-process.js';

test('on files, syncs and awaits are dropped and calls are swapped', async () => {
  const { mutants, summary } = await mutate({
    target: 'examples/files/target.ts',
    cwd: ROOT,
    workloads: ['bounded:seq2'],
    kinds: ['ordering'],
    budget: 200,
  });
  const verdicts = (kind) => mutants.filter((one) => one.kind === kind).map((one) => [one.verdict, one.finding?.check]);
  expect(verdicts('drop-sync')).toEqual([
    ['caught', 'recovery'],
    ['caught', 'durability'],
  ]);
  const unawaited = mutants.find(({ description }) => description === 'drop the await of `directory.sync()`');
  // Closing a handle waits for its calls.
  expect(unawaited).toMatchObject({ kind: 'drop-await', verdict: 'harmless', tookEffect: true });
  expect(verdicts('drop-await')[0][0]).toBe('caught');
  expect(verdicts('swap')).toHaveLength(1);
  expect(summary.missed).toBe(0);
});

test('a mutant whose every call throws is caught, as a check of it would be refused', async () => {
  const target = 'explorer/tools/mutation/fixtures/renamed.js';
  const { mutants } = await mutate({ target, cwd: ROOT, workloads: ['bounded:seq2'], kinds: ['swap'] });
  expect(mutants).toMatchObject([
    { verdict: 'caught', finding: { message: expect.stringMatching(/nothing was tested/) } },
  ]);
});
