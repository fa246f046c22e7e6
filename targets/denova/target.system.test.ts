import { expect, it } from 'vitest';
import { expectBug, expectClean, testBugs, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testHarmlessPoint } from '../fixtures/key-value-tests.js';
import { CHAIN_BUGS, CHAIN_ZERO, SHARING_BUGS } from './fixtures/bugs.js';

const target = 'denova';

it('passes the default workloads with no needless flush or fence, and they reach all its own PM sites', async () => {
  const { findings, coverage } = await expectClean({ target });
  expect(findings).toEqual([]);
  expect(coverage.unreached.filter(({ file }) => file.includes('denova'))).toEqual([]);
});

it('passes ace:seq1 under 2cp, where the declarations save at least half of the crash states', async () => {
  const request = { target, workloads: ['ace:seq1'], recoveryDepth: 0 };
  const declared = await expectClean(request);
  const plain = await expectClean({ ...request, strategy: '2cp' });
  expect(plain.summary.crashStates / declared.summary.crashStates).toBeGreaterThanOrEqual(2);
});

it('passes extended:duplicates without checksums', async () => {
  await expectClean({ target, workloads: ['extended:duplicates'], options: { checksums: false, cpus: 1 } });
});

testBugs(target, [...SHARING_BUGS, ...CHAIN_BUGS]);
testBugsByDefault(target, SHARING_BUGS);

// The whole default run would spend most of its time before it came to the first collision.
it.each(CHAIN_BUGS)('$id is found by a family of the default workloads', async ({ id, check }) => {
  await expectBug(target, { id, check, workloads: ['extended:duplicates'] }, { recoveryDepth: 0 });
});

for (const id of ['idle-marker-zero', 'release-in-reverse']) {
  testHarmlessPoint(target, id, { workloads: CHAIN_ZERO, recoveryDepth: 0 }, ['nova', 'shared']);
}
