import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { sitesOf } from './fixtures/check-slots.js';
import { checkInProcess } from './in-process.js';

const cwd = fileURLToPath(new URL('./fixtures/recovering', import.meta.url));

async function flawsOf(fault) {
  const request = { target: 'counted.ts', cwd, workloads: ['bounded:seq1'], options: { fault }, fixes: false };
  return (await checkInProcess(request)).findings.filter(({ check }) => !check.startsWith('redundant'));
}

test('images that recover to the same bytes and objects pass alike', async () => {
  expect(await flawsOf('none')).toEqual([]);
});

test('one that recovers to the same bytes with another volatile count gets a write check of its own', async () => {
  const [finding] = await flawsOf('count read before replay');
  expect(finding).toMatchObject({ check: 'write', severity: 'bug' });
  expect(sitesOf(finding)).toContainEqual(expect.stringMatching(/^kept: root\.intended/));
});

test('room that every clean remount loses is a leak', async () => {
  expect(await flawsOf('a slot for each mount')).toContainEqual(
    expect.objectContaining({
      check: 'leak',
      operation: 'mount',
      message: expect.stringMatching(/each clean unmount/),
    }),
  );
});
