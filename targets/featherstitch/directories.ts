import { Errno } from 'afterimage';
import { decodeName, encodeName } from '../shared/names.js';
import type { Befores, Patch } from './cache.js';
import type { Inodes } from './inodes.js';
import { ENTRY_BYTES, encodeNumbers, MAX_FILE_BYTES, NAME_OFFSET } from './layout.js';

export function requireShortName(name: string): void {
  if (encodeName(name).length > ENTRY_BYTES - NAME_OFFSET) throw new Errno('EOPNOTSUPP');
}

/** A directory's entries, with an index in DRAM. */
export class Directory {
  readonly entries: Map<string, { readonly ino: number; readonly offset: number }> = new Map();
  private readonly freeOffsets: number[] = [];
  private readonly lastChanges = new Map<string, Patch[]>();

  constructor(
    private readonly inodes: Inodes,
    private readonly ino: number,
  ) {
    const bytes = inodes.read(inodes.get(ino), 0, MAX_FILE_BYTES);
    for (let offset = 0; offset < bytes.length; offset += ENTRY_BYTES) {
      const entry = { ino: bytes.readUInt16LE(offset), offset };
      if (entry.ino === 0) this.freeOffsets.push(offset);
      else this.entries.set(decodeName(bytes, offset + NAME_OFFSET, bytes[offset + 2]), entry);
    }
  }

  /**
   * Makes a name stand for an inode, or with 0 for none. It is so on the disk once all the patches are. A name that is made
   * again waits for its removal, or the directory could hold it twice.
   */
  set(name: string, ino: number, befores: Befores): Patch[] {
    const { inodes, entries } = this;
    const offset = entries.get(name)?.offset ?? this.freeOffsets.pop() ?? inodes.get(this.ino).size;
    const encoded = encodeName(name);
    const bytes = Buffer.concat([encodeNumbers([ino]), Uint8Array.of(encoded.length), encoded], ENTRY_BYTES);
    const patches = inodes.write(this.ino, offset, bytes, [...befores, ...(this.lastChanges.get(name) ?? [])]);
    this.lastChanges.set(name, patches);
    if (ino !== 0) entries.set(name, { ino, offset });
    else if (entries.delete(name)) this.freeOffsets.push(offset);
    return patches;
  }
}
