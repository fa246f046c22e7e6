import fs from 'node:fs';
import { BLOCK_BYTES } from './layout.js';

/** A change to some bytes of one block. It never reaches the disk ahead of its `befores`, which are all older or a gate. */
export interface Patch {
  readonly block: number;
  readonly offset: number;
  readonly undo: Buffer;
  befores: readonly Patch[];
  isDurable: boolean;
}

export type Befores = readonly (Patch | undefined)[];

/** A patch of no block, which holds others back until its owner calls it durable. */
export function closedGate(): Patch {
  return { block: -1, offset: 0, undo: Buffer.alloc(0), befores: [], isDurable: false };
}

/** The buffer cache over a file that stands for the disk. */
export class Cache {
  /** For each dirty block, oldest first. */
  readonly pending: Map<number, Patch[]> = new Map();
  /** While set, every new patch waits for it. */
  gate: Patch | undefined;
  private readonly blocks = new Map<number, Buffer>();

  constructor(private readonly descriptor: number) {}

  /** With every patch applied. */
  read(block: number): Buffer {
    let bytes = this.blocks.get(block);
    if (!bytes) {
      bytes = Buffer.alloc(BLOCK_BYTES);
      fs.readSync(this.descriptor, bytes, 0, BLOCK_BYTES, block * BLOCK_BYTES);
      this.blocks.set(block, bytes);
    }
    return bytes;
  }

  /** Patches that overlap are ordered of themselves. */
  patch(block: number, offset: number, data: Uint8Array, befores: Befores = []): Patch {
    const bytes = this.read(block);
    const older = this.pending.get(block) ?? [];
    const end = offset + data.length;
    // One that covers the range waits for all that came before it there.
    const cover = older.findLastIndex((one) => one.offset <= offset && end <= one.offset + one.undo.length);
    const overlapped = older
      .slice(Math.max(cover, 0))
      .filter((one) => one.offset < end && offset < one.offset + one.undo.length);
    const waited = [...befores, ...overlapped, this.gate].filter((one): one is Patch => one?.isDurable === false);
    const undo = Buffer.from(bytes.subarray(offset, offset + data.length));
    const patch = { block, offset, undo, befores: waited, isDurable: false };
    bytes.set(data, offset);
    older.push(patch);
    this.pending.set(block, older);
    return patch;
  }

  /** Writes each block that has a patch which is ready, with its other patches rolled back. False if none has. */
  writeBack(): boolean {
    const ready = new Set<Patch>();
    for (const [block, patches] of this.pending) {
      const isReady = (before: Patch): boolean => before.isDurable || (before.block === block && ready.has(before));
      for (const patch of patches) if (patch.befores.every(isReady)) ready.add(patch);
      const held = patches.filter((patch) => !ready.has(patch));
      if (held.length === patches.length) continue;
      const bytes = Buffer.from(this.read(block));
      for (const { undo, offset } of held.toReversed()) bytes.set(undo, offset);
      fs.writeSync(this.descriptor, bytes, 0, BLOCK_BYTES, block * BLOCK_BYTES);
      if (held.length > 0) this.pending.set(block, held);
      else this.pending.delete(block);
    }
    if (ready.size === 0) return false;
    fs.fdatasyncSync(this.descriptor);
    for (const patch of ready) {
      patch.isDurable = true;
      patch.befores = [];
    }
    return true;
  }

  drain(): void {
    while (this.writeBack());
  }
}
