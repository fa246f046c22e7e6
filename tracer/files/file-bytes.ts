export const BLOCK_BYTES = 4096;

/** Fills `target` with bytes that are kept elsewhere, such as on the real disk. */
export type ByteSource = (offset: number, target: Uint8Array) => void;

/** V8 keeps an array of up to this size on its heap. Each larger one costs a call of the allocator, and a finalizer. */
const ON_HEAP_BYTES = 64;
const SLAB_BYTES = 16_384;
let slab = new ArrayBuffer(0);
let slabUsed = 0;

function zeros(length: number): Uint8Array {
  if (length <= ON_HEAP_BYTES || length === BLOCK_BYTES) return new Uint8Array(length);
  if (slabUsed + length > slab.byteLength) [slab, slabUsed] = [new ArrayBuffer(SLAB_BYTES), 0];
  slabUsed += length;
  return new Uint8Array(slab, slabUsed - length, length);
}

/** The contents of a sparse file: the blocks that were written, over a source or over zeros. */
export class FileBytes {
  size: number;
  /** A block may be short, and then ends in zeros. */
  private readonly blocks = new Map<number, Uint8Array>();
  private readonly source: ByteSource | undefined;
  /** The source shows below this. */
  private sourceEnd: number;
  /** No block is at or above this. */
  private blockLimit = 0;

  constructor(size = 0, source?: ByteSource) {
    this.size = size;
    this.source = source;
    this.sourceEnd = source ? size : 0;
  }

  /** Reads whatever is held, also beyond the size. */
  peek(offset: number, target: Uint8Array): void {
    const inherited = Math.max(0, Math.min(target.length, this.sourceEnd - offset));
    if (inherited > 0) this.source?.(offset, inherited === target.length ? target : target.subarray(0, inherited));
    target.fill(0, inherited);
    if (this.blocks.size === 0) return;
    for (let done = 0; done < target.length; ) {
      const within = (offset + done) % BLOCK_BYTES;
      const count = Math.min(BLOCK_BYTES - within, target.length - done);
      const block = this.blocks.get((offset + done - within) / BLOCK_BYTES);
      if (block) target.set(block.subarray(within, within + count), done);
      done += count;
    }
  }

  /** Leaves the size alone, as data may reach a disk before the size that shows it. */
  put(offset: number, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; ) {
      const within = (offset + done) % BLOCK_BYTES;
      const count = Math.min(BLOCK_BYTES - within, bytes.length - done);
      const block = this.blockOf((offset + done - within) / BLOCK_BYTES, within + count);
      block.set(count === bytes.length ? bytes : bytes.subarray(done, done + count), within);
      done += count;
    }
  }

  /** Forgets the bytes from `offset` on, and leaves the size alone. Gives what brings them back. */
  discardFrom(offset: number): () => void {
    const { blocks, sourceEnd, blockLimit } = this;
    const first = Math.floor(offset / BLOCK_BYTES);
    const isFew = blockLimit - first < blocks.size;
    const indexes = isFew ? Array.from({ length: blockLimit - first }, (_, step) => first + step) : [...blocks.keys()];
    const former = indexes.filter((index) => index >= first).map((index) => [index, blocks.get(index)] as const);
    for (const [index, block] of former) {
      const kept = offset - index * BLOCK_BYTES;
      if (kept <= 0) blocks.delete(index);
      else if (block) blocks.set(index, block.slice(0, kept));
    }
    this.sourceEnd = Math.min(sourceEnd, offset);
    this.blockLimit = Math.min(blockLimit, first + 1);
    return () => {
      // A block that was made since lacks what the source has for it.
      for (let index = first; index < this.blockLimit; index++) blocks.delete(index);
      for (const [index, block] of former) if (block) blocks.set(index, block);
      this.sourceEnd = sourceEnd;
      this.blockLimit = blockLimit;
    };
  }

  /** A block always holds all that the source has for it. */
  private blockOf(index: number, length: number): Uint8Array {
    const old = this.blocks.get(index);
    if (old && old.length >= length) return old;
    const inherited = old ? 0 : Math.max(0, Math.min(BLOCK_BYTES, this.sourceEnd - index * BLOCK_BYTES));
    const block = zeros(Math.min(BLOCK_BYTES, Math.max(length, inherited, 2 * (old?.length ?? 0))));
    if (old) block.set(old);
    else if (inherited > 0) this.source?.(index * BLOCK_BYTES, block.subarray(0, inherited));
    this.blocks.set(index, block);
    this.blockLimit = Math.max(this.blockLimit, index + 1);
    return block;
  }
}
