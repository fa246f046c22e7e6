import { encodeName } from '../shared/names.js';
import { appendBlock } from './block-map.js';
import { findRecord, hasName, recordAround, recordBytes, writeRecord } from './directory-records.js';
import { setTimes } from './inode.js';
import { BLOCK_BYTES, DirectoryRecord, type Inode } from './layout.js';
import type { Transaction } from './transaction.js';

const INO_BYTES = 8;
const LENGTH_BYTES = 2;
const LENGTH_OFFSET = DirectoryRecord.offsetOf('de_len');

function usedBytes(record: DirectoryRecord): number {
  return record.ino === 0 ? 0 : recordBytes(record.name_len);
}

function setIno(transaction: Transaction, record: DirectoryRecord, ino: number): void {
  transaction.log(record.$address, INO_BYTES);
  record.ino = ino;
}

/** Until the commit, a rollback makes the new record slack or unused again, so its own bytes need no log. */
function placeRecord(transaction: Transaction, directory: Inode, name: Uint8Array, ino: number): DirectoryRecord {
  const { pm } = transaction;
  const needed = recordBytes(name.length);
  const host = findRecord(directory, (record) => record.de_len - usedBytes(record) >= needed);
  if (!host) return writeRecord(pm, appendBlock(transaction, directory), BLOCK_BYTES, name, ino);
  if (host.ino === 0) {
    setIno(transaction, host, ino);
    host.name_len = name.length;
    host.name = name;
    return host;
  }
  const kept = usedBytes(host);
  transaction.log(host.$address + LENGTH_OFFSET, LENGTH_BYTES);
  const record = writeRecord(pm, host.$address + kept, host.de_len - kept, name, ino);
  host.de_len = kept;
  return record;
}

/** Finds, adds and removes names by scanning a directory's records. */
export class Directories {
  find(directory: Inode, name: string): DirectoryRecord | undefined {
    const encoded = encodeName(name);
    return findRecord(directory, (record) => hasName(record, encoded));
  }

  private existing(directory: Inode, name: string): DirectoryRecord {
    const record = this.find(directory, name);
    if (!record) throw new Error(`the directory whose inode is at ${directory.$address} has no "${name}"`);
    return record;
  }

  /** Like `remove`, this leaves the directory's header logged. */
  add(transaction: Transaction, directory: Inode, name: string, ino: number, now: number): DirectoryRecord {
    transaction.logHeader(directory);
    const record = placeRecord(transaction, directory, encodeName(name), ino);
    transaction.flushAtEnd(record.$address, DirectoryRecord.size + record.name_len);
    setTimes(directory, now);
    return record;
  }

  remove(transaction: Transaction, directory: Inode, name: string, now: number): void {
    const victim = this.existing(directory, name);
    if (victim.$address % BLOCK_BYTES === 0) {
      setIno(transaction, victim, 0);
    } else {
      const previous = recordAround(transaction.pm, victim.$address - 1);
      transaction.log(previous.$address + LENGTH_OFFSET, LENGTH_BYTES);
      previous.de_len += victim.de_len;
    }
    transaction.logHeader(directory);
    setTimes(directory, now);
  }

  /** Makes a name that exists stand for another inode. */
  repoint(transaction: Transaction, directory: Inode, name: string, ino: number): void {
    setIno(transaction, this.existing(directory, name), ino);
  }
}
