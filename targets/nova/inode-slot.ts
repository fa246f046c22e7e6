import { Errno, type Pm } from 'afterimage';
import { INODE_SLOT_SIZE, InodeRecord, PAGE_SIZE, pageOf, RESERVED_INODES_BLOCK } from './layout.js';
import { copyRecord, type FieldOf, flushFields, reconcile, storeChecksum } from './replicas.js';

/** An inode on the device. `replica` is the address of its second copy, or 0 without checksums. */
export interface InodeSlot {
  readonly ino: number;
  readonly record: InodeRecord;
  readonly replica: number;
}

type InodeField = FieldOf<InodeRecord>;

const CHECKSUM_OFFSET = InodeRecord.offsetOf('csum');

export function reservedReplicasPage(pm: Pm): number {
  return pageOf(pm.size) - 2 * PAGE_SIZE;
}

export function reservedSlot(pm: Pm, ino: number, replicated: boolean): InodeSlot {
  const offset = ino * INODE_SLOT_SIZE;
  const record = InodeRecord.at(pm, RESERVED_INODES_BLOCK * PAGE_SIZE + offset);
  return { ino, record, replica: replicated ? reservedReplicasPage(pm) + offset : 0 };
}

/** Refreshes the checksum, if there is one, and makes the fields from `first` to `last` durable. */
export function sealInode({ record, replica }: InodeSlot, first: InodeField, last: InodeField): void {
  if (replica !== 0) storeChecksum(record);
  flushFields(record, first, last, replica !== 0);
  record.$pm.fence();
}

export function mirrorInode({ record, replica }: InodeSlot): void {
  if (replica !== 0) copyRecord(record, replica);
}

export function updateInode(slot: InodeSlot, first: InodeField, last: InodeField): void {
  sealInode(slot, first, last);
  mirrorInode(slot);
}

/** Repairs either copy from the other. False if the slot has never held a whole inode. */
export function verifyInode({ ino, record, replica }: InodeSlot): boolean {
  if (replica === 0 || reconcile(record, replica, CHECKSUM_OFFSET)) return true;
  if (new Uint8Array(record.$pm.buffer, replica, InodeRecord.size).every((byte) => byte === 0)) return false;
  throw new Errno('EIO', `both copies of inode ${ino} are damaged`);
}

/** Fills a free slot. The inode does not count until `valid` is set. */
export function initialiseInode(slot: InodeSlot, mode: number, links: number, epoch: number, now: number): void {
  const { record } = slot;
  record.valid = 0;
  record.deleted = 0;
  record.i_ctime = now;
  record.i_mtime = now;
  record.i_atime = now;
  record.i_mode = mode;
  record.i_links_count = links;
  record.i_create_time = now;
  record.nova_ino = slot.ino;
  record.log_head = 0;
  record.log_tail = 0;
  record.alter_log_head = 0;
  record.alter_log_tail = 0;
  // In this order no mix of the old and the new epochs spans a snapshot, which would keep the half-made inode alive.
  record.create_epoch_id = epoch;
  record.delete_epoch_id = 0;
  updateInode(slot, 'valid', 'delete_epoch_id');
}

export function markValid(slot: InodeSlot): void {
  slot.record.valid = 1;
  sealInode(slot, 'valid', 'valid');
}

export function markUnlinked(slot: InodeSlot, epoch: number): void {
  slot.record.valid = 0;
  slot.record.delete_epoch_id = epoch;
  sealInode(slot, 'valid', 'delete_epoch_id');
}

export function markDeleted(slot: InodeSlot): void {
  slot.record.deleted = 1;
  updateInode(slot, 'deleted', 'deleted');
}

/** Without checksums a crash can leave just one of the two pointers set, and that is no log. */
export function hasLog({ record }: InodeSlot): boolean {
  return record.log_head !== 0 && record.log_tail !== 0;
}

/** Gives an inode a log, or takes it away. `twin` is an empty replica log, or 0. */
export function setLog(slot: InodeSlot, head: number, tail: number, twin: number): void {
  const { record } = slot;
  record.log_tail = tail;
  record.log_head = head;
  if (slot.replica !== 0) {
    record.alter_log_tail = twin;
    record.alter_log_head = twin;
  }
  updateInode(slot, 'log_head', 'log_tail');
}

export function clearLog(slot: InodeSlot): void {
  if (slot.record.log_head !== 0 || slot.record.log_tail !== 0) setLog(slot, 0, 0, 0);
}
