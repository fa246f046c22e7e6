import { test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { SLM_DB_BUGS } from './fixtures/bugs.js';

test('the default workloads find nothing', () => expectClean({ target: 'slm-db' }));
testBugsByDefault('slm-db', SLM_DB_BUGS);
