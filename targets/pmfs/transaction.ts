import type { AnyView, Pm } from 'afterimage';
import type { BlockAllocator } from './block-allocator.js';
import type { Journal } from './journal.js';
import { EntryType, INODE_HEADER_BYTES, LINE_BYTES, LOG_DATA_BYTES, LogEntry, lineOf } from './layout.js';

/** Puts back the bytes that an entry saved. The caller flushes them. */
export function restoreOldBytes(pm: Pm, entry: LogEntry): void {
  pm.write(entry.addr_offset, entry.data.subarray(0, entry.size));
}

/** Updates in place that a crash or an abort undoes together. */
export class Transaction {
  readonly pm: Pm;
  private readonly generation: number;
  private readonly firstSlot: number;
  private readonly lastSlot: number;
  private nextSlot: number;
  private readonly dirtyLines = new Set<number>();
  private readonly allocated: number[] = [];

  /** Reserves room for `entries` entries and the one that ends the transaction. */
  constructor(
    journal: Journal,
    private readonly blocks: BlockAllocator,
    private readonly id: number,
    entries: number,
  ) {
    this.pm = journal.pm;
    this.firstSlot = journal.reserve(entries + 1);
    this.lastSlot = this.firstSlot + entries * LogEntry.size;
    this.nextSlot = this.firstSlot;
    this.generation = journal.descriptor.gen_id;
  }

  /** Fills all but the generation, which makes the entry count and so must be the last store to its line. */
  private nextEntry(type: number, size: number): LogEntry {
    const entry = LogEntry.at(this.pm, this.nextSlot);
    entry.transaction_id = this.id;
    entry.type = this.nextSlot === this.firstSlot ? type | EntryType.Start : type;
    entry.size = size;
    this.nextSlot += LogEntry.size;
    return entry;
  }

  /** Saves a range, which may then be modified. The commit flushes it. */
  log(address: number, length: number): void {
    const { pm } = this;
    const end = address + length;
    for (let start = address; start < end; start += LOG_DATA_BYTES) {
      if (this.nextSlot === this.lastSlot) throw new Error('the transaction has outgrown its reservation');
      const size = Math.min(LOG_DATA_BYTES, end - start);
      const entry = this.nextEntry(EntryType.Data, size);
      entry.addr_offset = start;
      entry.data = pm.bytes.subarray(start, start + size);
      entry.gen_id = this.generation;
      pm.flush(entry);
    }
    pm.fence();
    this.flushAtEnd(address, length);
  }

  /** Has the commit flush a range. It flushes each line once, however many ranges share it. */
  flushAtEnd(address: number, length: number): void {
    for (let line = lineOf(address); line < address + length; line += LINE_BYTES) this.dirtyLines.add(line);
  }

  logHeader(inode: AnyView): void {
    this.log(inode.$address, INODE_HEADER_BYTES);
  }

  /** Takes blocks that an abort gives back. */
  allocate(count: number): number[] {
    const addresses = this.blocks.allocate(count);
    for (const address of addresses) this.allocated.push(address);
    return addresses;
  }

  /** Whether this transaction allocated the block, so that a rollback leaves nothing pointing at it. */
  isNew(block: number): boolean {
    return this.allocated.includes(block);
  }

  /** Stores that were not logged must have been flushed by now. */
  commit(): void {
    this.finish(EntryType.Commit);
  }

  abort(): void {
    for (let slot = this.nextSlot - LogEntry.size; slot >= this.firstSlot; slot -= LogEntry.size) {
      restoreOldBytes(this.pm, LogEntry.at(this.pm, slot));
    }
    this.finish(EntryType.Abort);
    for (const address of this.allocated) this.blocks.free(address);
  }

  private finish(type: number): void {
    const { pm } = this;
    const entry = this.nextEntry(type, 0);
    for (const line of this.dirtyLines) pm.flush(line, LINE_BYTES);
    pm.fence();
    entry.gen_id = this.generation;
    pm.persist(entry);
  }
}

/** Runs transactions. With a journal for each CPU, the CPUs take turns. */
export class Transactions {
  private nextId = 0;

  constructor(
    readonly journals: readonly Journal[],
    private readonly blocks: BlockAllocator,
  ) {}

  /** The CPU of the transaction under way, or else of the next. */
  get cpu(): number {
    return this.nextId % this.journals.length;
  }

  /** Commits what `update` does with at most `entries` log entries, or aborts it if it throws. */
  run(entries: number, update: (transaction: Transaction) => void): void {
    const transaction = new Transaction(this.journals[this.cpu], this.blocks, this.nextId, entries);
    try {
      update(transaction);
    } catch (error) {
      transaction.abort();
      throw error;
    } finally {
      this.nextId++;
    }
    transaction.commit();
  }
}
