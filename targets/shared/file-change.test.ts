import { createDevice } from 'afterimage';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FileChange, storeData } from './file-change.js';
import { BLOCK_BYTES, storePointer, walkFile } from './radix-tree.js';

/** Changes a file in place, and never reuses a block. */
class PlainFile extends FileChange {
  readonly held = new Set<number>();
  private allocatedCount = 0;

  constructor(readonly pm) {
    super(pm, { root: 0, size: 0 });
  }

  allocate() {
    this.held.add(++this.allocatedCount * BLOCK_BYTES);
    return this.allocatedCount * BLOCK_BYTES;
  }

  release(block) {
    expect(this.held.delete(block)).toBe(true);
  }

  initialise(address, source) {
    storeData(this.pm, address, source);
  }

  overwrite(address, source) {
    storeData(this.pm, address, source);
  }

  setPointer(slot, block) {
    storePointer(this.pm, slot, block);
  }
}

const nearAnEdge = fc
  .tuple(fc.constantFrom(2, 512, 1024, 512 ** 2), fc.integer({ min: -2 * BLOCK_BYTES, max: 2 * BLOCK_BYTES }))
  .map(([blocks, distance]) => blocks * BLOCK_BYTES + distance);
const step = fc.tuple(fc.constantFrom('write', 'write', 'resize', 'punch'), nearAnEdge, nearAnEdge);

test('a write takes just the blocks that were foretold, and the tree has just the blocks not released (seed 1)', () => {
  const pm = createDevice(128 * BLOCK_BYTES);
  const property = fc.property(fc.array(step, { minLength: 6, maxLength: 12 }), (steps) => {
    const file = new PlainFile(pm);
    for (const [kind, offset, other] of steps) {
      if (kind === 'resize') file.resize(offset);
      else if (kind === 'punch') file.fallocate('punch-hole', Math.min(offset, other), Math.abs(offset - other));
      else {
        const length = 1 + (other % (2 * BLOCK_BYTES));
        const expected = file.held.size + file.blocksMissing(offset, length);
        file.write(offset, new Uint8Array(length).fill(1));
        expect(file.held.size).toBe(expected);
      }
      const reached = new Set();
      walkFile(pm, file, (block) => reached.add(block));
      expect(reached).toEqual(file.held);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
