// A directory as a file of records in the style of ext3. They tile each block, and one with no inode is free.
import { type DirectoryEntry, type Pm, struct, trailing, u16, u32, type View } from 'afterimage';
import { encodedLength, nameAt } from './names.js';
import { BLOCK_BYTES, blockAt, blocksIn, type Pointers, type TreeFile } from './radix-tree.js';

/** Its header is one aligned word. */
export const NameRecord = struct('dirent', { ino: u32, rec_len: u16, name_len: u16, name: trailing('name_len') });
export type NameRecord = View<typeof NameRecord>;

export interface FoundRecord {
  readonly record: NameRecord;
  /** The directory's block that holds it. */
  readonly index: number;
}

/** A run of free records. */
export interface Room extends FoundRecord {
  readonly length: number;
}

export function recordBytes(nameLength: number): number {
  return (NameRecord.size + nameLength + 7) & ~7;
}

function nameOf(record: NameRecord): string {
  return nameAt(record.$pm, record.$address + NameRecord.size, record.name_len);
}

/** Writes a name into `roomBytes` of free space, and makes a free record of what is left. Returns the bytes it spans. */
export function writeName(pm: Pm, address: number, roomBytes: number, name: Uint8Array): number {
  const length = recordBytes(name.length);
  NameRecord.at(pm, address).name = name;
  if (length === roomBytes) return NameRecord.size + name.length;
  pm.atomic(NameRecord.at(pm, address + length), { ino: 0, rec_len: roomBytes - length, name_len: 0 });
  return length + NameRecord.size;
}

/** Makes the name that `writeName` wrote count, with one store. */
export function writeHeader(pm: Pm, address: number, name: Uint8Array, ino: number): void {
  pm.atomic(NameRecord.at(pm, address), { ino, rec_len: recordBytes(name.length), name_len: name.length });
}

export class DirectoryFile {
  constructor(
    private readonly pm: Pm,
    private readonly pointers: Pointers,
    private readonly file: TreeFile,
  ) {}

  /** The first record, used or free, that passes `test`. */
  search(test: (record: NameRecord) => boolean): FoundRecord | undefined {
    const { root, size } = this.file;
    for (let index = 0; index < blocksIn(size); index++) {
      const block = blockAt(this.pointers, root, index);
      if (block === 0) throw new Error('a directory has a hole');
      for (let offset = 0; offset < BLOCK_BYTES; ) {
        const record = NameRecord.at(this.pm, block + offset);
        const length = record.rec_len;
        offset += length;
        if (length < recordBytes(record.name_len) || offset > BLOCK_BYTES) {
          throw new Error(`the directory record at ${record.$address} has a length of ${length}`);
        }
        if (test(record)) return { record, index };
      }
    }
    return undefined;
  }

  find(name: string): FoundRecord | undefined {
    const length = encodedLength(name);
    return this.search((record) => record.name_len === length && record.ino !== 0 && nameOf(record) === name);
  }

  /** The record of a name that the VFS has looked up. */
  get(name: string): FoundRecord {
    const found = this.find(name);
    if (!found) throw new Error(`the name "${name}" has vanished`);
    return found;
  }

  list(): Required<DirectoryEntry>[] {
    const entries: Required<DirectoryEntry>[] = [];
    this.search((record) => {
      if (record.ino !== 0) entries.push({ name: nameOf(record), ino: record.ino });
      return false;
    });
    return entries;
  }

  /** The first run of free records, within one block, that is long enough for a name. */
  findRoom(nameLength: number): Room | undefined {
    let first: NameRecord | undefined;
    let length = 0;
    const last = this.search((record) => {
      if (record.ino !== 0 || record.$address % BLOCK_BYTES === 0) first = undefined;
      if (record.ino !== 0) return false;
      first ??= record;
      length = record.$address + record.rec_len - first.$address;
      return length >= recordBytes(nameLength);
    });
    return last && first && { record: first, index: last.index, length };
  }

  /** False for the slack after a name, and for all of a free record but its header. */
  owns(address: number): boolean {
    const holder = this.search(({ $address, rec_len }) => $address <= address && address < $address + rec_len)?.record;
    if (!holder) return false;
    return address < holder.$address + NameRecord.size + (holder.ino === 0 ? 0 : holder.name_len);
  }
}
