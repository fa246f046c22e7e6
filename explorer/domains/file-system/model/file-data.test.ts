import { expect, test } from 'vitest';
import { bytesBetween } from '../contents.js';
import { written } from './file-data.js';

test('many small writes keep their bytes in few extents', () => {
  const bytes = Uint8Array.from({ length: 15_000 }, (_, index) => 1 + (index % 251));
  let data = { size: 0, contents: [] };
  for (let offset = 0; offset < bytes.length; offset += 3)
    data = written(data, offset, bytes.subarray(offset, offset + 3));
  expect(Buffer.compare(bytesBetween(data.contents, 0, data.size), bytes)).toBe(0);
  expect(data.contents.length).toBeLessThan(300);
});
