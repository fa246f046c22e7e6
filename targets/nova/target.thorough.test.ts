import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { expectBug, expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testChipmunkFilesOneByOne } from '../fixtures/chipmunk.js';
import { NOVA_BUGS, REPLICA_BUG, ROLLBACK_BUG } from './fixtures/bugs.js';

const target = 'nova';

it.each([
  { checksums: false, cpus: 1 },
  { checksums: false, data: 'in-place', cpus: 8 },
  { data: 'in-place', cpus: 4, dramChecksums: true },
])('passes ace:seq1 and extended with %o', async (options) => {
  const { findings } = await expectClean({ target, workloads: ['ace:seq1', 'extended'], options });
  expect(findings).toEqual([]);
});

it('passes ace:seq2 under 2cp, where the declarations save two crash states in three', async () => {
  const request = { target, workloads: ['ace:seq2'], recoveryDepth: 0 };
  const declared = await expectClean(request);
  const plain = await expectClean({ ...request, strategy: '2cp' });
  expect(plain.summary.crashStates / declared.summary.crashStates).toBeGreaterThanOrEqual(3);
});

it('passes ace:seq1 with every duplicate explored', async () => {
  await expectClean({ target, workloads: ['ace:seq1'], dedupe: false });
});

it('passes random workloads (seed 1)', async () => {
  await expectClean({ target, workloads: ['random:40'], seed: 1 });
});

it(`without the replication declarations, ${REPLICA_BUG.id} takes pairs of stores`, async () => {
  const undeclared = fileURLToPath(new URL('fixtures/undeclared-replication/target.ts', import.meta.url));
  await expectClean({ target: undeclared, bug: REPLICA_BUG.id, workloads: REPLICA_BUG.workloads });
  await expectBug(undeclared, REPLICA_BUG, { pairs: true });
});

it(`the fix for ${ROLLBACK_BUG.id} goes after the lost store, not the torn one`, async () => {
  const { fix } = await expectBug(target, ROLLBACK_BUG, { fixes: true });
  expect(fix?.diff).toContain('   journal.journal_tail = journal.journal_head;\n+  pm.flush(journal);\n');
});

testBugsByDefault(target, NOVA_BUGS);

testChipmunkFilesOneByOne('nova');
