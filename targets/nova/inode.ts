import type { FileKind, Stat } from 'afterimage';
import type { InodeSlot } from './inode-slot.js';
import { FileType, type InodeRecord, PAGE_SIZE } from './layout.js';
import { NameIndex } from './name-index.js';

/** The pages that one write entry brought into a file. */
export interface Extent {
  /** The address of the write entry. */
  entry: number;
  /** The position in the file of its first page, in pages. */
  readonly index: number;
  readonly count: number;
  readonly address: number;
  readonly epoch: number;
  /** How many of its pages neither the file nor a snapshot has any use for. */
  freedPages: number;
}

export function pageIn(extent: Extent, index: number): number {
  return extent.address + (index - extent.index) * PAGE_SIZE;
}

function kindOfMode(mode: number): FileKind {
  const type = mode & FileType.Mask;
  if (type === FileType.Directory) return 'directory';
  return type === FileType.Symlink ? 'symlink' : 'file';
}

/** An inode in DRAM: what its record and the committed entries of its log add up to. */
export class Inode implements InodeSlot {
  readonly ino: number;
  readonly record: InodeRecord;
  readonly replica: number;
  readonly kind: FileKind;
  mode: number;
  links: number;
  size: number;
  mtime: number;
  ctime: number;

  /** By position in the file. */
  readonly pages: Map<number, Extent> = new Map();
  readonly names: NameIndex;

  /** What the next operation's entries are stamped with. */
  transId = 0;
  /** The stamp of the entry that the size and the times come from. */
  appliedTransId = 0;
  /** The primary chain, pages past the tail included. */
  logPages: number[] = [];
  /** Where the next entry goes. It is past the tail while there are uncommitted entries. */
  logCursor = 0;
  uncommitted: number[] = [];

  /** The entries that the next one of their type may retire, or 0. */
  lastSetattr = 0;
  lastLinkChange = 0;
  /** The newest dentry of each epoch. Even if invalid, it gives the directory's links and times as of that epoch. */
  newestDentries: number[] = [];
  newestDentryEpoch = -1;

  constructor({ ino, record, replica }: InodeSlot, dramChecksums: boolean) {
    this.ino = ino;
    this.record = record;
    this.replica = replica;
    this.kind = kindOfMode(record.i_mode);
    this.mode = record.i_mode;
    this.links = record.i_links_count;
    this.size = record.i_size;
    this.mtime = record.i_mtime;
    this.ctime = record.i_ctime;
    this.names = new NameIndex(dramChecksums);
  }

  /** The device address of a page of the file, or 0 for a hole. */
  pageAt(index: number): number {
    const extent = this.pages.get(index);
    return extent ? pageIn(extent, index) : 0;
  }

  stat(): Stat {
    const { kind, ino, links, mtime, ctime } = this;
    const size = kind === 'directory' ? PAGE_SIZE : this.size;
    return { kind, size, ino, links, mode: this.mode & ~FileType.Mask, blocks: this.pages.size, mtime, ctime };
  }

  /** Follows entries that the garbage collector has moved. */
  repoint(moves: ReadonlyMap<number, number>): void {
    const moved = (address: number): number => moves.get(address) ?? address;
    for (const extent of this.pages.values()) extent.entry = moved(extent.entry);
    this.names.repoint(moves);
    this.lastSetattr = moved(this.lastSetattr);
    this.lastLinkChange = moved(this.lastLinkChange);
    this.newestDentries = this.newestDentries.map(moved);
  }
}
