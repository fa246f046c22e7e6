import type { Pm } from 'afterimage';
import type { InodeTable } from './inode-table.js';
import { type Inode, POINTER_BYTES, TruncateItem } from './layout.js';
import type { Transaction } from './transaction.js';

function itemOf(inode: Inode): TruncateItem {
  return TruncateItem.at(inode.$pm, inode.$address + inode.$struct.size);
}

/** The inodes whose truncation or deletion recovery must finish, linked through their slots. */
export class TruncateList {
  private readonly pm: Pm;
  private readonly head: TruncateItem;
  /** A copy of the list in DRAM, last item first. */
  private readonly listed: number[] = [];

  constructor(
    tableInode: Inode,
    private readonly inodes: InodeTable,
  ) {
    this.pm = tableInode.$pm;
    this.head = itemOf(tableInode);
  }

  has(ino: number): boolean {
    return this.listed.includes(ino);
  }

  /** Within a transaction, a rollback takes the inode off the list again. Outside one, this is a commit point. */
  add(ino: number, size: number, transaction?: Transaction): void {
    if (this.has(ino)) return;
    const { pm, head } = this;
    const item = itemOf(this.inodes.at(ino));
    item.i_truncatesize = size;
    item.i_next_truncate = head.i_next_truncate;
    pm.persist(item);
    transaction?.log(head.$address + TruncateItem.offsetOf('i_next_truncate'), POINTER_BYTES);
    head.i_next_truncate = ino;
    if (!transaction) pm.persist(head, 'i_next_truncate');
    this.listed.push(ino);
  }

  /** The work that the item stands for must be durable. */
  remove(ino: number): void {
    const { pm, listed } = this;
    const position = listed.indexOf(ino);
    if (position < 0) throw new Error(`inode ${ino} is not on the truncate list`);
    const previous = position === listed.length - 1 ? this.head : itemOf(this.inodes.at(listed[position + 1]));
    previous.i_next_truncate = position === 0 ? 0 : listed[position - 1];
    pm.persist(previous, 'i_next_truncate');
    listed.splice(position, 1);
  }

  /** For recovery. The list stays whole until `finish` has made every item's work durable, so a crash repeats it. */
  drain(finish: (ino: number, size: number) => void): void {
    const { pm, head } = this;
    if (head.i_next_truncate === 0) return;
    const seen = new Set<number>();
    for (let ino = head.i_next_truncate; ino !== 0; ) {
      if (seen.has(ino)) throw new Error(`the truncate list loops at inode ${ino}`);
      seen.add(ino);
      const item = itemOf(this.inodes.at(ino));
      finish(ino, item.i_truncatesize);
      ino = item.i_next_truncate;
    }
    head.i_next_truncate = 0;
    pm.persist(head, 'i_next_truncate');
  }
}
