import { expect, it } from 'vitest';
import { expectBug, expectClean, testBugsByDefault, testDefaultRun } from '../fixtures/bug-tests.js';
import { testHarmlessPoint } from '../fixtures/key-value-tests.js';
import { CHAIN_ZERO, DUPLICATE_BUGS, RECORD_BUGS } from './fixtures/bugs.js';

const target = 'denova';

it('passes ace:seq1 under 2cp, where the declarations save at least half of the crash states', async () => {
  const request = { target, workloads: ['ace:seq1'], recoveryDepth: 0 };
  const declared = await expectClean(request);
  const plain = await expectClean({ ...request, strategy: '2cp' });
  expect(plain.summary.crashStates / declared.summary.crashStates).toBeGreaterThanOrEqual(2);
});

it('passes extended:duplicates without checksums', async () => {
  await expectClean({ target, workloads: ['extended:duplicates'], options: { checksums: false, cpus: 1 } });
});

testBugsByDefault(target, RECORD_BUGS);

// The whole default run would spend most of its time before it came to this family.
it.each(DUPLICATE_BUGS)('$id is found by a family of the default workloads', async ({ id, check }) => {
  await expectBug(target, { id, check, workloads: ['extended:duplicates'] }, { recoveryDepth: 0 });
});

// NOVA's uncached copies have more reachable states than the exhaustive strategy's bound.
for (const id of ['idle-marker-zero', 'release-in-reverse']) {
  testHarmlessPoint(target, id, { workloads: CHAIN_ZERO, strategy: '2cp' }, ['nova', 'shared']);
}
testDefaultRun('denova', 'all its own');
