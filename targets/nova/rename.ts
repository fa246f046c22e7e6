import { Errno } from 'afterimage';
import { appendDentry, appendLinkChange } from './append.js';
import { beginTransaction, commitTransaction, undoFields } from './commit.js';
import type { Inode } from './inode.js';
import { markUnlinked } from './inode-slot.js';
import { undoWord } from './journal.js';
import { Dentry } from './layout.js';
import { mirrorEntry, sealEntry } from './log-entries.js';
import { linksAfterRemoval, requireRoomForLink } from './namespace.js';
import { SPACE_TO_CHANGE } from './space.js';
import type { Volume } from './volume.js';

export interface Move {
  readonly inode: Inode;
  readonly oldParent: Inode;
  readonly oldName: string;
  readonly newParent: Inode;
  readonly newName: string;
  readonly replaced: Inode | undefined;
}

/** The words that hold a dentry's checksum and its inode number. */
const REPOINTED_WORDS = [Dentry.offsetOf('csum') & ~7, Dentry.offsetOf('ino')];

function appendEntries(volume: Volume, { inode, oldParent, oldName, newParent, newName, replaced }: Move): void {
  const subdirectories = Number(inode.kind === 'directory');
  appendLinkChange(volume, inode, inode.links);
  let newParentLinks = newParent.links;
  if (replaced) {
    newParentLinks -= subdirectories;
    appendDentry(volume, newParent, newName, 0, newParentLinks);
  }
  newParentLinks += subdirectories;
  appendDentry(volume, newParent, newName, inode.ino, newParentLinks);
  const oldParentLinks = oldParent === newParent ? newParentLinks : oldParent.links;
  appendDentry(volume, oldParent, oldName, 0, oldParentLinks - subdirectories);
  if (replaced) appendLinkChange(volume, replaced, linksAfterRemoval(replaced));
}

function dotDotOf(volume: Volume, directory: Inode): Dentry {
  const node = directory.names.find('..');
  if (!node) throw new Errno('EIO', `directory ${directory.ino} has no ".." entry`);
  return Dentry.at(volume.pm, node.dentry);
}

export function rename(volume: Volume, move: Move): void {
  const { inode, oldParent, newParent, replaced } = move;
  const changesParent = inode.kind === 'directory' && oldParent !== newParent;
  if (changesParent && !replaced) requireRoomForLink(newParent);
  volume.beginOperation(SPACE_TO_CHANGE);
  appendEntries(volume, move);

  const inodes = oldParent === newParent ? [inode, newParent] : [inode, newParent, oldParent];
  if (replaced) inodes.push(replaced);
  const unlinked = replaced && linksAfterRemoval(replaced) === 0 ? replaced : undefined;
  const undos = unlinked ? undoFields(unlinked, 'valid', 'delete_epoch_id') : [];
  // Looked up only now, because an append can make the collector move it.
  const dotDot = changesParent ? dotDotOf(volume, inode) : undefined;
  if (dotDot) undos.push(...REPOINTED_WORDS.map((offset) => undoWord(dotDot.$address + offset)));

  beginTransaction(volume, inodes, undos);
  if (unlinked) markUnlinked(unlinked, volume.snapshots.epoch);
  if (dotDot) {
    dotDot.ino = newParent.ino;
    sealEntry(volume, dotDot, 'ino', 'ino');
  }
  commitTransaction(volume, inodes);
  if (dotDot) {
    mirrorEntry(volume, dotDot);
    inode.names.insert('..', newParent.ino, dotDot.$address);
  }
}
