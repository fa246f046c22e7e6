import { test } from 'vitest';
import { expectBug, expectClean } from '../fixtures/bug-tests.js';
import { OVERWRITE } from '../pmfs/fixtures/bugs.js';
import { OWN_BUGS } from './fixtures/bugs.js';

test.each(['strict', 'relaxed'])('an overwrite passes in %s mode', async (mode) => {
  await expectClean({ target: 'winefs', workloads: [OVERWRITE], options: { mode } });
});

// The bugs that it shares with PMFS are in the system test, as each takes a compilation.
for (const bug of OWN_BUGS) test(`${bug.id} fails ${bug.check}`, () => expectBug('winefs', bug));
