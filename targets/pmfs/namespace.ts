// Operations on names. Each is one transaction, in which nothing can fail once a name has been added or removed.
import { Errno } from 'afterimage';
import type { Link } from '../shared/inode-operations.js';
import { encodeName } from '../shared/names.js';
import { appendBlock, mapBlocks } from './block-map.js';
import { writeDots } from './directory-records.js';
import { storeBytes } from './file-data.js';
import { kindOf, setTimes } from './inode.js';
import { FileType, type Inode } from './layout.js';
import type { Transaction } from './transaction.js';
import type { Volume } from './volume.js';

const NAME_ENTRIES = 6;
const RENAME_ENTRIES = 12;
const MAX_LINKS = 32000;

type Populate = (transaction: Transaction, inode: Inode, ino: number) => void;

function requireRoomForLink(inode: Inode): void {
  if (inode.i_links_count >= MAX_LINKS) throw new Errno('EOPNOTSUPP', `an inode has at most ${MAX_LINKS} links`);
}

function createInode(volume: Volume, directory: number, name: string, mode: number, populate?: Populate): number {
  const { clock, transactions, inodes, directories } = volume;
  const ino = inodes.findFree();
  transactions.run(NAME_ENTRIES, (transaction) => {
    const slot = inodes.at(ino);
    transaction.log(slot.$address, slot.$struct.size);
    const inode = inodes.initialise(ino, mode, clock.now());
    populate?.(transaction, inode, ino);
    const parent = inodes.at(directory);
    directories.add(transaction, parent, name, ino, clock.now());
    if (kindOf(inode) === 'directory') parent.i_links_count += 1;
  });
  inodes.markUsed(ino);
  return ino;
}

export function create(volume: Volume, directory: number, name: string, mode: number): number {
  return createInode(volume, directory, name, FileType.Regular | mode);
}

export function mkdir(volume: Volume, directory: number, name: string, mode: number): void {
  requireRoomForLink(volume.inodes.at(directory));
  createInode(volume, directory, name, FileType.Directory | mode, (transaction, inode, ino) => {
    writeDots(volume.pm, appendBlock(transaction, inode), ino, directory);
    inode.i_links_count = 2;
  });
}

export function symlink(volume: Volume, directory: number, name: string, target: string): void {
  const terminated = encodeName(`${target}\0`);
  createInode(volume, directory, name, FileType.Symlink | 0o777, (transaction, inode) => {
    storeBytes(volume.pm, mapBlocks(transaction, inode, 0, 0).blocks[0], terminated);
    inode.i_size = terminated.length - 1;
  });
}

export function link(volume: Volume, directory: number, name: string, ino: number): void {
  const { clock, transactions, inodes, directories } = volume;
  const inode = inodes.at(ino);
  requireRoomForLink(inode);
  transactions.run(NAME_ENTRIES, (transaction) => {
    transaction.logHeader(inode);
    directories.add(transaction, inodes.at(directory), name, ino, clock.now());
    inode.i_links_count += 1;
    inode.i_ctime = clock.now();
  });
}

/** Accounts for a name that is gone. After the last, the truncate list sees to it that the inode is deleted. */
function dropLink({ clock, inodes, truncateList }: Volume, transaction: Transaction, ino: number): void {
  const inode = inodes.at(ino);
  transaction.logHeader(inode);
  const links = kindOf(inode) === 'directory' ? 0 : inode.i_links_count - 1;
  if (links === 0) truncateList.add(ino, inode.i_size, transaction);
  inode.i_links_count = links;
  inode.i_ctime = clock.now();
}

/** Both `unlink` and `rmdir`. */
export function removeName(volume: Volume, victim: Link): void {
  const { clock, transactions, inodes, directories } = volume;
  transactions.run(NAME_ENTRIES, (transaction) => {
    const parent = inodes.at(victim.directory);
    directories.remove(transaction, parent, victim.name, clock.now());
    dropLink(volume, transaction, victim.ino);
    if (kindOf(inodes.at(victim.ino)) === 'directory') parent.i_links_count -= 1;
  });
}

export function rename(volume: Volume, from: Link, to: Link): void {
  const { clock, transactions, inodes, directories } = volume;
  const now = clock.now();
  const moved = inodes.at(from.ino);
  const oldParent = inodes.at(from.directory);
  const newParent = inodes.at(to.directory);
  if (kindOf(moved) === 'directory' && to.ino === 0 && from.directory !== to.directory) requireRoomForLink(newParent);
  transactions.run(RENAME_ENTRIES, (transaction) => {
    transaction.logHeader(moved);
    moved.i_ctime = now;
    if (to.ino === 0) {
      directories.add(transaction, newParent, to.name, from.ino, now);
    } else {
      directories.repoint(transaction, newParent, to.name, from.ino);
      transaction.logHeader(newParent);
      setTimes(newParent, now);
    }
    // Removing first would let the new record overwrite the old one, whose bytes are not logged.
    directories.remove(transaction, oldParent, from.name, now);
    if (to.ino !== 0) dropLink(volume, transaction, to.ino);
    if (kindOf(moved) !== 'directory') return;
    if (to.ino === 0) newParent.i_links_count += 1;
    oldParent.i_links_count -= 1;
    if (from.directory !== to.directory) directories.repoint(transaction, moved, '..', to.directory);
  });
}
