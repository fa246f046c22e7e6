import { test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { DKVS_BUGS } from './fixtures/bugs.js';

test('the default workloads find nothing', () => expectClean({ target: 'dkvs' }));
testBugsByDefault('dkvs', DKVS_BUGS);
