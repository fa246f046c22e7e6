// Records tile each block of a directory exactly: a record's `de_len` includes the slack that follows its name.
import type { Pm } from 'afterimage';
import { encodeName, nameAt } from '../shared/names.js';
import { blockAt } from './block-tree.js';
import { BLOCK_BYTES, DirectoryRecord, type Inode } from './layout.js';

export type RecordTest = (record: DirectoryRecord) => boolean;

export function recordBytes(nameLength: number): number {
  return (DirectoryRecord.size + nameLength + 3) & ~3;
}

export function nameOf(record: DirectoryRecord): string {
  return nameAt(record.$pm, record.$address + DirectoryRecord.size, record.name_len);
}

export function hasName(record: DirectoryRecord, name: Uint8Array): boolean {
  if (record.name_len !== name.length || record.ino === 0) return false;
  const pm = record.$pm;
  const start = record.$address + DirectoryRecord.size;
  for (let index = 0; index < name.length; index++) if (pm.readU8(start + index) !== name[index]) return false;
  return true;
}

export function findInBlock(pm: Pm, block: number, test: RecordTest): DirectoryRecord | undefined {
  for (let offset = 0; offset < BLOCK_BYTES; ) {
    const record = DirectoryRecord.at(pm, block + offset);
    const length = record.de_len;
    offset += length;
    if (length < DirectoryRecord.size || offset > BLOCK_BYTES) {
      throw new Error(`the directory record at ${record.$address} has a length of ${length}`);
    }
    if (test(record)) return record;
  }
  return undefined;
}

/** The first record, used or not, that passes `test`. */
export function findRecord(directory: Inode, test: RecordTest): DirectoryRecord | undefined {
  for (let index = 0, count = directory.i_size / BLOCK_BYTES; index < count; index++) {
    const block = blockAt(directory, index);
    if (block === 0) throw new Error(`the directory whose inode is at ${directory.$address} has a hole`);
    const record = findInBlock(directory.$pm, block, test);
    if (record) return record;
  }
  return undefined;
}

export function forEachName(directory: Inode, visit: (record: DirectoryRecord) => void): void {
  findRecord(directory, (record) => {
    if (record.ino !== 0) visit(record);
    return false;
  });
}

/** The record that covers the byte at `address`, which lies in a directory's block. */
export function recordAround(pm: Pm, address: number): DirectoryRecord {
  const block = address - (address % BLOCK_BYTES);
  return findInBlock(pm, block, (record) => address < record.$address + record.de_len) as DirectoryRecord;
}

/** The caller flushes the record. */
export function writeRecord(pm: Pm, address: number, length: number, name: Uint8Array, ino: number): DirectoryRecord {
  const record = DirectoryRecord.at(pm, address);
  record.ino = ino;
  record.de_len = length;
  record.name_len = name.length;
  record.name = name;
  return record;
}

/** Makes `block` the first of a new directory. */
export function writeDots(pm: Pm, block: number, ino: number, parent: number): void {
  const dotBytes = recordBytes(1);
  writeRecord(pm, block, dotBytes, encodeName('.'), ino);
  writeRecord(pm, block + dotBytes, BLOCK_BYTES - dotBytes, encodeName('..'), parent);
  pm.persist(block, dotBytes + recordBytes(2));
}
