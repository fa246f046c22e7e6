import { test } from 'vitest';
import { expectClean } from '../fixtures/bug-tests.js';
import { OVERWRITE } from '../pmfs/fixtures/bugs.js';

test.each(['strict', 'relaxed'])('an overwrite passes in %s mode', async (mode) => {
  await expectClean({ target: 'winefs', workloads: [OVERWRITE], options: { mode } });
});
