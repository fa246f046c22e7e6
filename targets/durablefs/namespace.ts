// Each of these calls is one transaction. A directory's blocks are copied like those of any file.
import { Errno } from 'afterimage';
import { DirectoryFile, NameRecord, writeHeader, writeName } from '../shared/directory-file.js';
import type { Link } from '../shared/inode-operations.js';
import { encodeName } from '../shared/names.js';
import { BLOCK_BYTES } from '../shared/radix-tree.js';
import { inodeAt, RecordType } from './layout.js';
import { LoggedFile } from './logged-file.js';
import { Transaction } from './transaction.js';
import type { Volume } from './volume.js';

function recordsOf(directory: LoggedFile): DirectoryFile {
  const { pm, pointers } = directory.transaction.volume;
  return new DirectoryFile(pm, pointers, directory);
}

/** Either a block is copied or one is added, which takes at least as many. */
function blocksForName(directory: LoggedFile): number {
  return directory.blocksMissing(directory.size, BLOCK_BYTES);
}

function addName(directory: LoggedFile, text: string, ino: number): void {
  const { pm, dirty } = directory.transaction;
  const name = encodeName(text);
  const room = recordsOf(directory).findRoom(name.length);
  const address = room
    ? directory.writableBlock(room.index) + (room.record.$address % BLOCK_BYTES)
    : directory.appendBlock();
  dirty.add(address, writeName(pm, address, room?.length ?? BLOCK_BYTES, name));
  writeHeader(pm, address, name, ino);
}

/** Makes an existing record stand for another inode, or with 0 for none. */
function redirect(directory: LoggedFile, name: string, ino: number): void {
  const { pm, dirty } = directory.transaction;
  const { record, index } = recordsOf(directory).get(name);
  const address = directory.writableBlock(index) + (record.$address % BLOCK_BYTES);
  NameRecord.at(pm, address).ino = ino;
  dirty.add(address, NameRecord.size);
}

function countLink(transaction: Transaction, ino: number, amount: number): void {
  transaction.update(RecordType.Links, ino, inodeAt(transaction.pm, ino).links + amount);
}

function commit(transaction: Transaction, ...files: LoggedFile[]): void {
  for (const file of files) file.updateInode();
  transaction.commit();
}

export function createInode(volume: Volume, parent: number, name: string, mode: number, contents?: Uint8Array): number {
  const transaction = new Transaction(volume);
  const directory = new LoggedFile(transaction, parent);
  volume.requireBlocks(blocksForName(directory) + (contents ? 1 : 0));
  const ino = volume.inodes.take();
  if (ino === undefined) throw new Errno('ENOSPC');
  transaction.update(RecordType.InodeBit, ino, 1);
  transaction.update(RecordType.Mode, ino, mode);
  transaction.update(RecordType.Links, ino, 1);
  const file = new LoggedFile(transaction, ino);
  if (contents) file.write(0, contents);
  addName(directory, name, ino);
  commit(transaction, file, directory);
  return ino;
}

export function link(volume: Volume, parent: number, name: string, ino: number): void {
  const transaction = new Transaction(volume);
  const directory = new LoggedFile(transaction, parent);
  volume.requireBlocks(blocksForName(directory));
  addName(directory, name, ino);
  countLink(transaction, ino, 1);
  commit(transaction, directory);
}

export function removeName(volume: Volume, victim: Link): void {
  const transaction = new Transaction(volume);
  const directory = new LoggedFile(transaction, victim.directory);
  redirect(directory, victim.name, 0);
  countLink(transaction, victim.ino, -1);
  commit(transaction, directory);
}

export function rename(volume: Volume, from: Link, to: Link): void {
  const transaction = new Transaction(volume);
  const source = new LoggedFile(transaction, from.directory);
  const destination = to.directory === from.directory ? source : new LoggedFile(transaction, to.directory);
  volume.requireBlocks(1 + blocksForName(destination));
  if (to.ino === 0) addName(destination, to.name, from.ino);
  else {
    redirect(destination, to.name, from.ino);
    countLink(transaction, to.ino, -1);
  }
  redirect(source, from.name, 0);
  commit(transaction, source, destination);
}

export function evict(volume: Volume, ino: number): void {
  const transaction = new Transaction(volume);
  const file = new LoggedFile(transaction, ino);
  file.resize(0);
  transaction.update(RecordType.InodeBit, ino, 0);
  commit(transaction, file);
  volume.inodes.free(ino);
}
