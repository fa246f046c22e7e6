// The journal mode: the same patches, all held behind a commit record.
import { type Cache, closedGate, type Patch } from './cache.js';
import {
  BLOCK_BYTES,
  COMMIT_BLOCK,
  COPIES_START,
  DESCRIPTOR_START,
  encodeNumbers,
  POINTERS_PER_BLOCK,
} from './layout.js';

export class Journal {
  /** Replays a transaction that was committed and not completed. */
  constructor(private readonly cache: Cache) {
    const count = cache.read(COMMIT_BLOCK).readUInt16LE(0);
    const replayed = Array.from({ length: count }, (_, index) => {
      const home = cache
        .read(DESCRIPTOR_START + Math.floor(index / POINTERS_PER_BLOCK))
        .readUInt16LE((2 * index) % BLOCK_BYTES);
      return cache.patch(home, 0, cache.read(COPIES_START + index));
    });
    if (count > 0) cache.patch(COMMIT_BLOCK, 0, encodeNumbers([0]), replayed);
    cache.drain();
    cache.gate = closedGate();
  }

  /** Copies, then the commit record, then the home blocks, then a completion record over the commit. */
  commit(): void {
    const { cache } = this;
    const homes = [...cache.pending.keys()];
    if (homes.length === 0) return;
    const changes = [...cache.pending.values()].flat();
    cache.gate = undefined;
    const copies: Patch[] = homes.map((home, index) => cache.patch(COPIES_START + index, 0, cache.read(home)));
    for (let first = 0; first < homes.length; first += POINTERS_PER_BLOCK) {
      const listed = encodeNumbers(homes.slice(first, first + POINTERS_PER_BLOCK));
      copies.push(cache.patch(DESCRIPTOR_START + first / POINTERS_PER_BLOCK, 0, listed));
    }
    const commit = cache.patch(COMMIT_BLOCK, 0, encodeNumbers([homes.length]), copies);
    // The commit takes the place of the gate, and of every order among the changes.
    for (const change of changes) change.befores = [commit];
    cache.patch(COMMIT_BLOCK, 0, encodeNumbers([0]), changes);
    cache.drain();
    cache.gate = closedGate();
  }
}
