import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytesBetween, firstDifferingByte, replaceRange } from './contents.js';

const SIZE = 48;
const edits = fc.array(fc.tuple(fc.nat(31), fc.uint8Array({ minLength: 1, maxLength: 16, max: 1 }), fc.boolean()), {
  maxLength: 6,
});

function build(changes) {
  const flat = new Uint8Array(SIZE);
  let contents = [];
  for (const [offset, bytes, isHole] of changes) {
    flat.set(isHole ? new Uint8Array(bytes.length) : bytes, offset);
    contents = replaceRange(contents, offset, offset + bytes.length, isHole ? undefined : bytes);
  }
  return { flat, contents };
}

test('extents behave as flat arrays do, however they are cut up', () => {
  const property = fc.property(edits, edits, fc.nat(SIZE), (shared, extra, from) => {
    const [left, right] = [build(shared), build([...shared, ...extra])];
    expect(bytesBetween(right.contents, 0, SIZE)).toEqual(right.flat);
    const first = left.flat.findIndex((byte, index) => index >= from && byte !== right.flat[index]);
    expect(firstDifferingByte(left.contents, right.contents, from)).toBe(first);
    expect(firstDifferingByte([{ offset: 0, bytes: left.flat }], right.contents, from)).toBe(first);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a stray byte deep in a long extent is found against a hole', () => {
  const bytes = new Uint8Array(200_000).fill(1, 150_000, 150_001);
  expect(firstDifferingByte([], [{ offset: 2 ** 37, bytes }])).toBe(2 ** 37 + 150_000);
});
