import { blockAt, walkTree } from './block-tree.js';
import { recordAround } from './directory-records.js';
import { isFreeSlot, kindOf } from './inode.js';
import { BLOCK_BYTES, DirectoryRecord, type Inode } from './layout.js';
import type { Volume } from './volume.js';

interface Owner {
  readonly inode: Inode;
  readonly level: number;
  readonly index: number;
}

function isInRecord(record: DirectoryRecord, address: number): boolean {
  const length = record.ino === 0 ? DirectoryRecord.offsetOf('name_len') : DirectoryRecord.size + record.name_len;
  return address < record.$address + length;
}

/** Tells the bytes that matter from free blocks, retired log entries, vacant slots, slack and bytes past a file's end. */
export class Ownership {
  /** Questions come in runs about one block, and finding its owner takes a walk over every tree. */
  private recent: Owner | undefined;

  constructor(private readonly volume: Volume) {}

  owns(address: number): boolean {
    const { pm, blocks, inodes, transactions } = this.volume;
    const within = address % BLOCK_BYTES;
    const block = address - within;
    if (block < blocks.firstBlock * BLOCK_BYTES) {
      return !transactions.journals.some((journal) => journal.isRetired(address));
    }
    if (!blocks.used.has(block / BLOCK_BYTES) || inodes.isVacant(address)) return false;
    const owner = this.ownerOf(block);
    if (!owner || owner.level > 0) return true;
    if (kindOf(owner.inode) === 'directory') return isInRecord(recordAround(pm, address), address);
    return owner.index * BLOCK_BYTES + within < owner.inode.i_size;
  }

  /** Undefined for a block of the inode table. */
  private ownerOf(block: number): Owner | undefined {
    const { recent, volume } = this;
    if (recent && !isFreeSlot(volume.pm, recent.inode.$address)) {
      if (blockAt(recent.inode, recent.index, recent.level) === block) return recent;
    }
    this.recent = undefined;
    volume.inodes.forEachLive((inode) => {
      if (this.recent) return;
      walkTree(inode, (address, level, index) => {
        if (address === block) this.recent = { inode, level, index };
      });
    });
    return this.recent;
  }
}
