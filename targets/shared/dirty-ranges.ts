import type { Pm } from 'afterimage';
import { blockOf } from './radix-tree.js';

/** For each block, the span of it that has been stored to and not flushed. */
export class DirtyRanges {
  private readonly spans = new Map<number, { from: number; to: number }>();

  constructor(private readonly pm: Pm) {}

  add(address: number, length: number): void {
    const { from = address, to = 0 } = this.spans.get(blockOf(address)) ?? {};
    this.spans.set(blockOf(address), { from: Math.min(from, address), to: Math.max(to, address + length) });
  }

  /** False if none of the blocks was dirty, so that there is nothing to fence. */
  flush(blocks: Iterable<number> = this.spans.keys()): boolean {
    const before = this.spans.size;
    for (const block of blocks) {
      const span = this.spans.get(block);
      if (span) this.pm.flush(span.from, span.to - span.from);
      this.spans.delete(block);
    }
    return this.spans.size < before;
  }
}
