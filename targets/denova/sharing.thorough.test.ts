import { expect, it } from 'vitest';
import { expectClean } from '../fixtures/bug-tests.js';
import { CHAIN_ZERO, REPEATED_PAGE } from './fixtures/bugs.js';

it('survives crashes while it shares, chains, reorders and releases, and wastes no flush or fence', async () => {
  const { findings } = await expectClean({ target: 'denova', workloads: [...REPEATED_PAGE, ...CHAIN_ZERO] });
  expect(findings).toEqual([]);
});
