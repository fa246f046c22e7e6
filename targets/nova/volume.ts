import { type Environment, Errno, type Pm } from 'afterimage';
import { Allocator } from './allocator.js';
import { Geometry } from './geometry.js';
import type { Inode } from './inode.js';
import { InodeTable } from './inode-table.js';
import { SNAPSHOT_LOG_INO, type WriteEntry } from './layout.js';
import type { NovaOptions } from './options.js';
import { SnapshotTable } from './snapshot-table.js';

/** The volatile state of one mount. A design built on this one overrides the methods. */
export class Volume {
  readonly options: NovaOptions;
  /** Whether metadata has checksums and replicas, and data has checksums and parity. */
  readonly replicated: boolean;
  readonly geometry: Geometry;
  readonly allocator: Allocator;
  readonly table: InodeTable;
  readonly snapshots: SnapshotTable = new SnapshotTable();
  /** The inodes whose logs have been replayed. */
  readonly inodes: Map<number, Inode> = new Map();
  /** The CPU that the operation under way runs on. */
  cpu = 0;
  /** While set, it has the last word on each new write entry, before the entry is sealed. */
  amendWrite: ((entry: WriteEntry) => void) | undefined;

  constructor(
    readonly pm: Pm,
    readonly environment: Environment<NovaOptions>,
    extraBlocks = 0,
  ) {
    this.options = environment.options;
    this.replicated = this.options.checksums;
    this.geometry = new Geometry(pm.size, this.options, extraBlocks);
    this.allocator = new Allocator(this.geometry, environment);
    this.table = new InodeTable(pm, this.geometry, this.allocator, this.replicated);
  }

  /**
   * Starts an operation that may need this many free pages. Refusing here, before the first store, is what keeps
   * ENOSPC from leaving anything behind. Operations take the CPUs in turn.
   */
  beginOperation(pages: number): void {
    if (this.allocator.freePages < pages) throw new Errno('ENOSPC');
    this.cpu = (this.cpu + 1) % this.options.cpus;
  }

  /** Called once a file, and every snapshot of it, has durably let go of these pages. */
  releaseData(address: number, count: number): void {
    this.allocator.free(address, count);
  }

  /** Called when the garbage collector has copied entries of an inode's log, with their old and new addresses. */
  entriesMoved(inode: Inode, moves: ReadonlyMap<number, number>): void {
    if (inode.ino === SNAPSHOT_LOG_INO) this.snapshots.repoint(moves);
    else inode.repoint(moves);
  }
}
