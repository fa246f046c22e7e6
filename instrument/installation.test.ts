import { fileURLToPath } from 'node:url';
import { expect, test, vi } from 'vitest';
import { instrumenterVersion, isApiFile } from './installation.js';

test.each([
  ['checker/range-index.ts', true],
  ['instrument/program.ts', true],
  ['annotations/pm.ts', true],
  ['checker/fixtures/tag.ts', false],
  ['examples/system/target.ts', false],
  ['../checker/target.ts', false],
])('whether %s is a file of our own, which is not checked as a target', (file, expected) => {
  expect(isApiFile(fileURLToPath(new URL(`../${file}`, import.meta.url)))).toBe(expected);
});

test('the same compiler with the types of another installation shares no cache entry', async () => {
  vi.resetModules();
  vi.doMock('node:fs', async (original) => ({ ...(await original()), existsSync: () => false }));
  const other = await import('./installation.js');
  vi.doUnmock('node:fs');
  expect(other.instrumenterVersion()).not.toBe(instrumenterVersion());
});
