import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../cli/fixtures/run-cli.js';
import { encodeRecording, readRecording } from './recording-file.js';

const V1 = fileURLToPath(new URL('./fixtures/v1.recording', import.meta.url));
const BYTES = readFileSync(V1);
const read = (bytes) => readRecording('run.calls', scratchFolder({ 'run.calls': bytes }));

test('a version 1 file gives its first folder and its calls, and is written back the same', () => {
  const recording = readRecording(V1, '.');
  expect(recording).toMatchObject({ dir: 'data', program: expect.arrayContaining(['sh']) });
  const written = recording.steps.flatMap((step) => ('bytes' in step ? [Buffer.from(step.bytes).toString()] : []));
  expect(written).toContain('new\n');
  const again = read(Buffer.concat(Array.from(encodeRecording(recording), (part) => Buffer.from(part))));
  expect(again.steps).toEqual(recording.steps);
  expect(again.first.sizeOf(again.first.lookUp({ directory: 0, name: 'f' }))).toBe(4);
});

test.each([
  ['cut off', BYTES.subarray(0, -40)],
  ['changed', Buffer.from(BYTES).fill(0, BYTES.length - 36, BYTES.length - 33)],
  ['of a later version', Buffer.from(BYTES).fill(2, 18, 19)],
])('one that is %s is refused by name', (_, bytes) => {
  expect(() => read(bytes)).toThrow(/run\.calls/);
});
