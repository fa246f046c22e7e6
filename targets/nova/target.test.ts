import { expect, it } from 'vitest';
import { expectBug, expectClean } from '../fixtures/bug-tests.js';
import { REPLICA_BUG } from './fixtures/bugs.js';

it.each([{}, { checksums: false, data: 'in-place', cpus: 1 }])(
  'passes ace:seq1 with %o and wastes no flush or fence',
  async (options) => {
    const report = await expectClean({ target: 'nova', workloads: ['ace:seq1'], options });
    expect(report.findings).toEqual([]);
  },
);

it('proves the broken order of replication with a crash state that damages both copies', async () => {
  const finding = await expectBug('nova', REPLICA_BUG);
  expect(finding.invariant).toMatchObject({ mechanism: 'nova_dentry copies', rule: 'ordering' });
  expect(finding.reproduction?.crashes[0].lost.length).toBeGreaterThanOrEqual(2);
});
