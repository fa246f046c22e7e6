// What a record says. Each gives a new value for one place, so replaying it again does no harm.
import type { Pm, Range } from 'afterimage';
import { BLOCK_BYTES, blockOf, POINTER_BYTES, storePointer } from '../shared/radix-tree.js';
import { bitOf, WORD_BYTES, wordIndexOf } from '../shared/slot-pool.js';
import { BitmapWord, BLOCK_BITMAP, INODE_BITMAP, Inode, inodeAt, RecordType } from './layout.js';

export interface Update {
  readonly type: number;
  readonly subject: number;
  readonly value: number;
}

type InodeField = 'size' | 'root' | 'blocks' | 'mode' | 'links';

const INODE_FIELDS: Readonly<Record<number, InodeField>> = {
  [RecordType.Size]: 'size',
  [RecordType.Root]: 'root',
  [RecordType.BlockCount]: 'blocks',
  [RecordType.Mode]: 'mode',
  [RecordType.Links]: 'links',
};

export function isUpdate({ type }: Update): boolean {
  return type > RecordType.End;
}

export function isBit({ type }: Update): boolean {
  return type === RecordType.BlockBit || type === RecordType.InodeBit;
}

export function mappingOf(slot: number, block: number): Update {
  const position = (slot % BLOCK_BYTES) / POINTER_BYTES;
  return { type: RecordType.Mapping, subject: blockOf(slot) / BLOCK_BYTES, value: block + position };
}

/** The bytes that an update changes. */
export function targetOf(pm: Pm, update: Update): Range {
  const { type, subject, value } = update;
  if (isBit(update)) {
    const bitmap = type === RecordType.BlockBit ? BLOCK_BITMAP : INODE_BITMAP;
    return { address: bitmap + wordIndexOf(subject) * WORD_BYTES, size: WORD_BYTES };
  }
  if (type === RecordType.Mapping) {
    return { address: subject * BLOCK_BYTES + (value % BLOCK_BYTES) * POINTER_BYTES, size: POINTER_BYTES };
  }
  const field = INODE_FIELDS[type];
  const size = field === 'size' || field === 'root' ? 8 : 4;
  return { address: inodeAt(pm, subject).$address + Inode.offsetOf(field), size };
}

/** Stores and flushes. */
export function applyUpdate(pm: Pm, update: Update): void {
  const { type, subject, value } = update;
  const { address, size } = targetOf(pm, update);
  if (isBit(update)) {
    const word = BitmapWord.at(pm, address);
    word.bits = value === 0 ? word.bits & ~bitOf(subject) : word.bits | bitOf(subject);
  } else if (type === RecordType.Mapping) storePointer(pm, address, blockOf(value));
  else inodeAt(pm, subject)[INODE_FIELDS[type]] = value;
  pm.flush(address, size);
}

/** Drops each update that a later one overrides. */
export function newestOnly(updates: readonly Update[]): Update[] {
  const keyOf = ({ type, subject, value }: Update): string =>
    `${type} ${subject} ${type === RecordType.Mapping ? value % BLOCK_BYTES : 0}`;
  return [...new Map(updates.map((update) => [keyOf(update), update])).values()];
}
