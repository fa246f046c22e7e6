import { expect, test } from 'vitest';
import { FILES } from '../../explorer/run/logs/fixtures/flag-program.js';
import { checkLog } from '../../explorer/run/logs/store-log-check.js';
import { traceOfLog } from '../../explorer/tools/inspect/log-trace.js';
import { scratchFolder } from '../fixtures/run-cli.js';
import { drive, KEY } from './fixtures/drive.js';

test("a store log's finding opens at its crash, with its stores and the C source", async () => {
  const cwd = scratchFolder({ ...FILES, 'app.c': `${'\n'.repeat(9)}root->data = 7;\n\nroot->flag = 1;\n` });
  const trace = traceOfLog(await checkLog({ log: 'bad.log', checker: 'sh check.sh', cwd }), cwd);
  const viewer = await drive({ trace, width: 120, height: 32 });
  expect(viewer.text).toContain('the checker exits with 1');
  expect(viewer.text).toContain('> 12 | root->flag = 1;');
  await viewer.press(KEY.enter);
  expect(viewer.text).toMatch(/0 lost +0x40.*2 kept +0x0.*1 of 4 plans fail/s);
  await viewer.press('c');
  expect(viewer.text).toContain('In flight: 2 stores on 2 cache lines');
});
