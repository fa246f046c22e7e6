import path from 'node:path';
import { expect, test } from 'vitest';
import { runCli, scratchFolder } from '../fixtures/run-cli.js';
import { loadConfig } from './load-config.js';

test.each([
  ['afterimage.config.JSON', '{ "seed": 7, "targets": ["nova"] }'],
  ['afterimage.config.Json', '{ "seed": 7 }'],
  ['afterimage.config.TS', 'export default { seed: 7 as number };'],
])('%s is read by its extension, in any case', async (name, text) => {
  expect(await loadConfig(path.join(scratchFolder({ [name]: text }), name))).toMatchObject({ seed: 7 });
});

test('such a file is also found without --config', async () => {
  const cwd = scratchFolder({ 'afterimage.config.JSON': '{ "seed": 7 }' });
  expect(await runCli(['check'], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('afterimage.config.JSON lists no targets'),
  });
});
