import { Errno } from 'afterimage';
import { decodeName, encodeName } from '../shared/names.js';
import type { Befores, Patch } from './cache.js';
import type { Inodes } from './inodes.js';
import { ENTRY_BYTES, encodeNumbers, NAME_OFFSET } from './layout.js';

export interface Entry {
  readonly name: string;
  /** 0 for a free entry. */
  readonly ino: number;
  readonly offset: number;
}

export function entriesOf(inodes: Inodes, directory: number): Entry[] {
  const bytes = inodes.read(inodes.get(directory), 0, Number.MAX_SAFE_INTEGER);
  return Array.from({ length: bytes.length / ENTRY_BYTES }, (_, index) => {
    const offset = index * ENTRY_BYTES;
    return {
      name: decodeName(bytes, offset + NAME_OFFSET, bytes[offset + 2]),
      ino: bytes.readUInt16LE(offset),
      offset,
    };
  });
}

export function findEntry(inodes: Inodes, directory: number, name: string): Entry | undefined {
  return entriesOf(inodes, directory).find((entry) => entry.ino !== 0 && entry.name === name);
}

export function requireShortName(name: string): void {
  if (encodeName(name).length > ENTRY_BYTES - NAME_OFFSET) throw new Errno('EOPNOTSUPP');
}

/** Makes a name stand for an inode, or with 0 for none. The name is on the disk once all the patches are. */
export function setEntry(inodes: Inodes, directory: number, name: string, ino: number, befores: Befores): Patch[] {
  const entries = entriesOf(inodes, directory);
  const slot = findEntry(inodes, directory, name) ?? entries.find((entry) => entry.ino === 0);
  const encoded = encodeName(name);
  const bytes = Buffer.concat([encodeNumbers([ino]), Uint8Array.of(encoded.length), encoded], ENTRY_BYTES);
  return inodes.write(directory, slot?.offset ?? entries.length * ENTRY_BYTES, bytes, befores);
}
