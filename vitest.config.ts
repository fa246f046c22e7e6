import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const SYSTEM = '**/*.system.test.ts';
/** The bundled targets' long default runs, other options and seeds, and each of their bugs under the default check. */
const THOROUGH = '**/*.thorough.test.ts';
const CONFORMANCE = '**/*.conformance.test.ts';
/** These mock modules and point the cache elsewhere, so each file needs a process of its own. */
const INSTRUMENTER = 'instrument/**/*.test.ts';
/** Loading the compiler and warming it up again for each file would take longer than the tests do. */
const SHARED_MODULES = { isolate: false, restoreMocks: true, unstubEnvs: true };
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
        test: {
          name: 'unit',
          include: ['**/*.test.{ts,tsx}'],
          exclude: [...NOT_TESTS, SYSTEM, THOROUGH, CONFORMANCE, INSTRUMENTER],
          ...SHARED_MODULES,
        },
      },
      { extends: true, test: { name: 'unit-isolated', include: [INSTRUMENTER], exclude: NOT_TESTS } },
      {
        extends: true,
        test: { name: 'system', include: [SYSTEM], exclude: NOT_TESTS, testTimeout: 600_000, ...SHARED_MODULES },
      },
      {
        extends: true,
        test: { name: 'thorough', include: [THOROUGH], exclude: NOT_TESTS, testTimeout: 1_800_000, ...SHARED_MODULES },
      },
      {
        extends: true,
        test: { name: 'conformance', include: [CONFORMANCE], exclude: NOT_TESTS, testTimeout: 600_000 },
      },
    ],
  },
});
