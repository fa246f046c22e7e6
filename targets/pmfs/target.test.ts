import { expect, test } from 'vitest';
import { expectBug, expectClean } from '../fixtures/bug-tests.js';
import { OVERWRITE, RECOVERY_BUG } from './fixtures/bugs.js';

test('ace:seq1 finds nothing, not even a needless flush or fence', async () => {
  expect((await expectClean({ target: 'pmfs', workloads: ['ace:seq1'] })).findings).toEqual([]);
});

test(`${RECOVERY_BUG.id} is missed with no crashes in recovery`, async () => {
  await expectClean({ target: 'pmfs', bug: RECOVERY_BUG.id, workloads: RECOVERY_BUG.workloads, recoveryDepth: 0 });
});

test('pmfs-fast-write-no-fence loses an overwrite under eADR too, as its data is non-temporal', async () => {
  const bug = { id: 'pmfs-fast-write-no-fence', workloads: [OVERWRITE], check: 'durability', within: 'copyUncached' };
  await expectBug('pmfs', bug, { model: 'eadr' });
});
