import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decodeTrace, encodeTrace } from '../../tracer/file/trace-file.js';
import { drive, KEY } from './fixtures/drive.js';

/** A store that renames a temporary file and syncs nothing. */
const V2 = readFileSync(new URL('../../tracer/file/fixtures/v2.trace', import.meta.url));

test('a version 2 file is read back as it was written', async () => {
  const contents = await decodeTrace(V2, 'v2.trace');
  expect(await decodeTrace(encodeTrace(contents), 'again')).toEqual(contents);
});

test('a finding on files opens at its calls, and the folder follows what the crash keeps', async () => {
  const viewer = await drive({ trace: await decodeTrace(V2, 'v2.trace') });
  await viewer.press(KEY.enter);
  expect(viewer.text).toMatch(/2 lost +writeFile +theme\.tmp +4 bytes at 0.*3 kept +rename +theme\.tmp +→ theme/s);
  await viewer.press('c');
  expect(viewer.text).toContain('│ theme (empty)');
  expect(viewer.status).toContain('own crashes are off');
  await viewer.press(' ');
  expect(viewer.text).toContain('│ theme (4 bytes: dark)');
});
