import { Directories } from '../pmfs/directories.js';
import { forEachName, nameOf } from '../pmfs/directory-records.js';
import type { DirectoryRecord, Inode } from '../pmfs/layout.js';
import type { Transaction } from '../pmfs/transaction.js';

interface NameIndex {
  /** Tells the directory from an earlier one in the same slot. */
  readonly generation: number;
  readonly records: Map<string, DirectoryRecord>;
}

/** Directories with an index of names in DRAM, built when each is first searched. */
export class IndexedDirectories extends Directories {
  /** By the address of the directory's inode. */
  private readonly indexes = new Map<number, NameIndex>();

  private indexOf(directory: Inode): Map<string, DirectoryRecord> {
    const generation = directory.i_generation;
    const known = this.indexes.get(directory.$address);
    if (known?.generation === generation) return known.records;
    const records = new Map<string, DirectoryRecord>();
    forEachName(directory, (record) => records.set(nameOf(record), record));
    this.indexes.set(directory.$address, { generation, records });
    return records;
  }

  override find(directory: Inode, name: string): DirectoryRecord | undefined {
    return this.indexOf(directory).get(name);
  }

  override add(transaction: Transaction, directory: Inode, name: string, ino: number, now: number): DirectoryRecord {
    const record = super.add(transaction, directory, name, ino, now);
    this.indexOf(directory).set(name, record);
    return record;
  }

  override remove(transaction: Transaction, directory: Inode, name: string, now: number): void {
    super.remove(transaction, directory, name, now);
    this.indexOf(directory).delete(name);
  }
}
