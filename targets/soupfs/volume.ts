import { type Environment, Errno, type Pm } from 'afterimage';
import { DirtyRanges } from '../shared/dirty-ranges.js';
import { Overlay } from '../shared/overlay.js';
import { Allocator } from './allocator.js';
import { LatestChains } from './chains.js';
import { type LatestInode, loadInode, replayJournal } from './inodes.js';
import { type Geometry, geometryOf, MAGIC, ROOT_INO, Superblock } from './layout.js';

/** A mounted device: the latest view, and the queue of what the consistent view still lacks. */
export class Volume {
  readonly geometry: Geometry;
  readonly lines: Allocator;
  readonly blocks: Allocator;
  readonly chains: LatestChains;
  /** The pointers of files in the latest view. */
  readonly pointers: Overlay;
  readonly dirty: DirtyRanges;
  readonly inodes = new Map<number, LatestInode>();
  /** For each call that is not durable yet, oldest first, the persister's work. */
  private readonly queue: (() => void)[] = [];

  constructor(
    readonly pm: Pm,
    readonly clock: Pick<Environment, 'now'>,
  ) {
    const superblock = Superblock.at(pm, 0);
    if (superblock.magic !== MAGIC) throw new Error('the device holds no SoupFS');
    // This voids every latest pointer that reached the device.
    superblock.epoch++;
    pm.persist(superblock);
    replayJournal(pm);
    this.geometry = geometryOf(pm);
    const { lineBitmap, lineCount, blockBitmap, firstDataBlock, blockCount } = this.geometry;
    this.lines = new Allocator(pm, 'line', lineBitmap, ROOT_INO, lineCount);
    this.blocks = new Allocator(pm, 'block', blockBitmap, firstDataBlock, blockCount);
    this.chains = new LatestChains(pm, superblock.epoch);
    this.pointers = new Overlay(pm);
    this.dirty = new DirtyRanges(pm);
  }

  get isDrained(): boolean {
    return this.queue.length === 0;
  }

  inode(ino: number): LatestInode {
    let inode = this.inodes.get(ino);
    if (!inode) {
      if (!this.lines.pool.has(ino)) throw new Error(`inode ${ino} has a name, but is marked free`);
      inode = loadInode(this.pm, ino);
      this.inodes.set(ino, inode);
    }
    return inode;
  }

  defer(work: () => void): void {
    this.queue.push(work);
  }

  /** Makes the oldest queued call durable. */
  persistOne(): void {
    this.queue.shift()?.();
  }

  drain(): void {
    while (!this.isDrained) this.persistOne();
  }

  /** Space that calls have given up is free only once they are durable, so a shortage drains the queue first. */
  requireBlocks(count: number): void {
    if (count > this.blocks.pool.freeCount) this.drain();
    if (count > this.blocks.pool.freeCount) throw new Errno('ENOSPC');
  }

  /** Takes a run of lines of each length, or none at all, and returns their first lines. */
  takeLines(lengths: readonly number[]): number[] {
    const { pool } = this.lines;
    const starts: number[] = [];
    for (const length of lengths) {
      let start = pool.take(length);
      if (start === undefined) this.drain();
      start ??= pool.take(length);
      if (start === undefined) break;
      starts.push(start);
    }
    if (starts.length === lengths.length) return starts;
    for (const [index, start] of starts.entries()) {
      for (let line = start; line < start + lengths[index]; line++) pool.free(line);
    }
    throw new Errno('ENOSPC');
  }
}
