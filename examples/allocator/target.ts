// A block allocator, which gives each block to an owner and never loses or shares one.
//
// A table of owners says what is in use. The free list is volatile, and comes back in another order after a crash, so
// a recovered allocator hands out other blocks than a live one does.
import { defineSystem, type Pm, struct, u32, u64, type View } from 'afterimage';

const BLOCKS = 6;
const BLOCK_BYTES = 64;

const Entry = struct('entry', { owner: u32 });
const Block = struct('block', { contents: u64 });

class Heap {
  private readonly free: number[] = [];

  /** This is the recovery: a block with no owner is free. */
  constructor(private readonly pm: Pm) {
    for (let index = BLOCKS - 1; index >= 0; index--) {
      if (this.entry(index).owner === 0) this.free.push(index);
    }
  }

  private entry(index: number): View<typeof Entry> {
    return Entry.at(this.pm, index * Entry.size);
  }

  private block(index: number): View<typeof Block> {
    return Block.at(this.pm, (index + 1) * BLOCK_BYTES);
  }

  allocate(owner: number, contents: number): number {
    if (this.blocks().some((block) => block.owner === owner)) throw new Error('an owner has one block');
    const index = this.free.pop();
    if (index === undefined) throw new RangeError('out of memory');
    this.block(index).contents = contents;
    this.pm.persist(this.block(index));
    this.entry(index).owner = owner;
    this.pm.persist(this.entry(index));
    return this.block(index).$address;
  }

  release(owner: number): void {
    for (const { index } of this.blocks().filter((block) => block.owner === owner)) {
      this.entry(index).owner = 0;
      this.pm.persist(this.entry(index));
      this.free.push(index);
    }
  }

  blocks(): { index: number; owner: number; contents: number }[] {
    return Array.from({ length: BLOCKS }, (_, index) => index)
      .map((index) => ({ index, owner: this.entry(index).owner, contents: this.block(index).contents }))
      .filter(({ owner }) => owner !== 0);
  }
}

const OWNERS = [11, 12, 13, 14, 15, 16, 17];

export default defineSystem({
  name: 'allocator',
  deviceSize: 4096,
  mount: (pm) => new Heap(pm),
  operations: {
    allocate: {
      args: OWNERS.map((owner): [number, number] => [owner, 100 * owner]),
      run: (heap, owner, contents) => heap.allocate(owner, contents),
    },
    release: { args: [[11], [12], [13]], run: (heap, owner) => heap.release(owner) },
  },
  observe: (heap) => heap.blocks(),
});
