// The operations that add or remove one name. Each changes two inodes, so it runs under the journal.
import { Errno } from 'afterimage';
import { encodeName } from '../shared/names.js';
import { appendDentry, appendLinkChange } from './append.js';
import { beginTransaction, commit, commitTransaction, undoFields } from './commit.js';
import { appendPage } from './file-changes.js';
import { Inode } from './inode.js';
import { initialiseInode, markUnlinked, markValid } from './inode-slot.js';
import { FileType } from './layout.js';
import { SPACE_TO_CHANGE, SPACE_TO_REMOVE } from './space.js';
import type { Volume } from './volume.js';

const MAX_LINKS = 32000;
const EMPTY_DIRECTORY_LINKS = 2;

export function requireRoomForLink(inode: Inode): void {
  if (inode.links >= MAX_LINKS) throw new Errno('EMLINK');
}

/** An inode that is not valid yet, so a crash makes it vanish with all that its log holds. */
export function newInode(volume: Volume, ino: number, mode: number): Inode {
  const slot = volume.table.slotOf(ino);
  const links = (mode & FileType.Mask) === FileType.Directory ? EMPTY_DIRECTORY_LINKS : 1;
  initialiseInode(slot, mode, links, volume.snapshots.epoch, volume.environment.now());
  const inode = new Inode(slot, volume.options.dramChecksums);
  volume.inodes.set(ino, inode);
  return inode;
}

export function addDotEntries(volume: Volume, directory: Inode, parentIno: number): void {
  appendDentry(volume, directory, '.', directory.ino, EMPTY_DIRECTORY_LINKS);
  appendDentry(volume, directory, '..', parentIno, EMPTY_DIRECTORY_LINKS);
  commit(volume, directory);
}

function beginCreation(volume: Volume, parent: Inode, name: string, mode: number, parentLinks: number): Inode {
  volume.beginOperation(SPACE_TO_CHANGE);
  const ino = volume.table.allocate(volume.cpu);
  appendDentry(volume, parent, name, ino, parentLinks);
  return newInode(volume, ino, mode);
}

function commitCreation(volume: Volume, parent: Inode, child: Inode): void {
  const inodes = [parent, child];
  beginTransaction(volume, inodes, undoFields(child, 'valid'));
  markValid(child);
  commitTransaction(volume, inodes);
}

export function create(volume: Volume, parent: Inode, name: string, permissions: number): number {
  const child = beginCreation(volume, parent, name, FileType.File | permissions, parent.links);
  commitCreation(volume, parent, child);
  return child.ino;
}

export function mkdir(volume: Volume, parent: Inode, name: string, permissions: number): void {
  requireRoomForLink(parent);
  const child = beginCreation(volume, parent, name, FileType.Directory | permissions, parent.links + 1);
  addDotEntries(volume, child, parent.ino);
  commitCreation(volume, parent, child);
}

export function symlink(volume: Volume, parent: Inode, name: string, target: string): void {
  const child = beginCreation(volume, parent, name, FileType.Symlink | 0o777, parent.links);
  const encoded = encodeName(target);
  appendPage(volume, child, 0, encoded, encoded.length);
  commit(volume, child);
  commitCreation(volume, parent, child);
}

export function link(volume: Volume, parent: Inode, name: string, inode: Inode): void {
  requireRoomForLink(inode);
  volume.beginOperation(SPACE_TO_CHANGE);
  appendDentry(volume, parent, name, inode.ino, parent.links);
  appendLinkChange(volume, inode, inode.links + 1);
  const inodes = [parent, inode];
  beginTransaction(volume, inodes, []);
  commitTransaction(volume, inodes);
}

export function linksAfterRemoval(victim: Inode): number {
  return victim.kind === 'directory' ? 0 : victim.links - 1;
}

/** Both unlink and rmdir. */
export function remove(volume: Volume, parent: Inode, name: string, victim: Inode): void {
  volume.beginOperation(SPACE_TO_REMOVE);
  const links = linksAfterRemoval(victim);
  appendDentry(volume, parent, name, 0, parent.links - Number(victim.kind === 'directory'));
  appendLinkChange(volume, victim, links);
  const inodes = [parent, victim];
  beginTransaction(volume, inodes, links === 0 ? undoFields(victim, 'valid', 'delete_epoch_id') : []);
  if (links === 0) markUnlinked(victim, volume.snapshots.epoch);
  commitTransaction(volume, inodes);
}
