import { Errno, type Pm } from 'afterimage';
import type { SlotPool } from '../shared/slot-pool.js';
import { BLOCK_BYTES, Extent, ExtentList, RecordType } from './layout.js';
import type { Transaction } from './redo-log.js';

interface Piece {
  readonly offset: number;
  readonly address: number;
  readonly length: number;
}

function run(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => first + index);
}

function blocksOf({ address, length }: Piece): number[] {
  const first = Math.floor(address / BLOCK_BYTES);
  return run(first, Math.ceil((address + length) / BLOCK_BYTES) - first);
}

/** What is left of some pieces outside the bytes from `start` up to `end`. */
function without(pieces: readonly Piece[], start: number, end: number): Piece[] {
  return pieces.flatMap(({ offset, address, length }) => {
    const skipped = Math.max(0, end - offset);
    const parts = [
      { offset, address, length: Math.min(length, start - offset) },
      { offset: offset + skipped, address: address + skipped, length: length - skipped },
    ];
    return parts.filter((part) => part.length > 0);
  });
}

/** A file's extents in DRAM. Writes go to fresh blocks, and count once `commit` has put a new list in place. */
export class File {
  size = 0;
  isDirty = false;
  private pieces: readonly Piece[] = [];
  /** The blocks of the extent list. For a dirty file they are taken but not yet filled, so that a commit cannot fail. */
  private list: readonly number[] = [];
  /** The blocks that the persistent bitmap has for it. */
  private committed: ReadonlySet<number>;

  constructor(
    private readonly pm: Pm,
    private readonly pool: SlotPool,
    listId: number,
  ) {
    if (listId !== 0) {
      const { $address, size, count, blocks } = ExtentList.at(pm, listId * BLOCK_BYTES);
      this.size = size;
      this.list = run(listId, blocks);
      this.pieces = run(0, count).map((index) => {
        const { offset, address, length } = Extent.at(pm, $address + ExtentList.size + index * Extent.size);
        return { offset, address, length };
      });
    }
    this.committed = this.blocks;
  }

  get blocks(): Set<number> {
    return new Set([...this.list, ...this.pieces.flatMap(blocksOf)]);
  }

  read(offset: number, length: number): Uint8Array {
    const data = new Uint8Array(Math.max(0, Math.min(length, this.size - offset)));
    for (const piece of without(without(this.pieces, 0, offset), offset + data.length, Number.MAX_SAFE_INTEGER))
      data.set(this.pm.bytes.subarray(piece.address, piece.address + piece.length), piece.offset - offset);
    return data;
  }

  seekData(offset: number): number {
    return without(this.pieces, 0, offset)[0]?.offset ?? this.size;
  }

  write(offset: number, data: Uint8Array): void {
    const { pm, pool } = this;
    if (pool.freeCount * BLOCK_BYTES < data.length) throw new Errno('ENOSPC');
    const fresh: Piece[] = [];
    for (let done = 0; done < data.length; done += BLOCK_BYTES) {
      const piece = {
        offset: offset + done,
        address: (pool.take() as number) * BLOCK_BYTES,
        length: Math.min(BLOCK_BYTES, data.length - done),
      };
      const last = fresh.at(-1);
      if (last && last.address + last.length === piece.address)
        fresh[fresh.length - 1] = { ...last, length: last.length + piece.length };
      else fresh.push(piece);
    }
    const pieces = [...without(this.pieces, offset, offset + data.length), ...fresh].sort(
      (a, b) => a.offset - b.offset,
    );
    this.become(pieces, Math.max(this.size, offset + data.length), fresh);
    for (const piece of fresh) {
      pm.write(piece.address, data.subarray(piece.offset - offset, piece.offset - offset + piece.length));
      pm.flush(piece.address, piece.length);
    }
    pm.fence();
  }

  truncate(size: number): void {
    this.become(without(this.pieces, size, Number.MAX_SAFE_INTEGER), size, []);
  }

  /** Blocks that were never committed are free as soon as nothing uses them. */
  private become(pieces: readonly Piece[], size: number, fresh: readonly Piece[]): void {
    const count = size === 0 ? 0 : Math.ceil((ExtentList.size + pieces.length * Extent.size) / BLOCK_BYTES);
    const first = count === 0 ? 0 : this.pool.take(count);
    const before = [...this.blocks, ...fresh.flatMap(blocksOf)];
    if (first !== undefined) Object.assign(this, { pieces, size, list: run(first, count), isDirty: true });
    const after = this.blocks;
    for (const block of before) if (!after.has(block) && !this.committed.has(block)) this.pool.free(block);
    if (first === undefined) throw new Errno('ENOSPC');
  }

  /** Builds the extent list and gives its id. `settle` must follow the transaction's commit. */
  prepare(transaction: Transaction): number {
    const { pm, pieces, blocks, committed } = this;
    transaction.addBlocks(
      RecordType.Claim,
      [...blocks].filter((block) => !committed.has(block)),
    );
    transaction.addBlocks(
      RecordType.Release,
      [...committed].filter((block) => !blocks.has(block)),
    );
    if (this.list.length === 0) return 0;
    const list = ExtentList.at(pm, this.list[0] * BLOCK_BYTES);
    list.size = this.size;
    list.count = pieces.length;
    list.blocks = this.list.length;
    for (const [index, { offset, address, length }] of pieces.entries()) {
      const extent = Extent.at(pm, list.$address + ExtentList.size + index * Extent.size);
      extent.offset = offset;
      extent.address = address;
      extent.length = length;
    }
    pm.flush(list.$address, ExtentList.size + pieces.length * Extent.size);
    return this.list[0];
  }

  settle(): void {
    const { blocks } = this;
    for (const block of this.committed) if (!blocks.has(block)) this.pool.free(block);
    this.committed = blocks;
    this.isDirty = false;
  }

  /** For a file that loses its name. It keeps its blocks in DRAM for as long as it is open. */
  releaseAll(transaction: Transaction): void {
    transaction.addBlocks(RecordType.Release, this.committed);
  }

  discard(): void {
    for (const block of new Set([...this.blocks, ...this.committed])) this.pool.free(block);
  }
}
