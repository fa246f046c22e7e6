import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const SYSTEM = '**/*.system.test.ts';
const CONFORMANCE = '**/*.conformance.test.ts';
const NOT_TESTS = ['**/node_modules/**', 'dist/**', 'examples/*/**', '**/fixtures/**'];

export default defineConfig({
  resolve: { alias: [{ find: /^afterimage$/, replacement: fileURLToPath(new URL('./index.ts', import.meta.url)) }] },
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // One test file a core: by default vitest leaves a core idle, which on two cores is half of them.
    maxWorkers: '100%',
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['**/*.test.{ts,tsx}'], exclude: [...NOT_TESTS, SYSTEM, CONFORMANCE] },
      },
      { extends: true, test: { name: 'system', include: [SYSTEM], exclude: NOT_TESTS, testTimeout: 600_000 } },
      { extends: true, test: { name: 'conformance', include: [CONFORMANCE], exclude: NOT_TESTS } },
    ],
  },
});
