// How each call on names reaches the consistent view. Nothing is linked before it is durable and marked as
// allocated, nothing is freed before it is durably detached, and a link count rises first and falls last.
import type { Pm } from 'afterimage';
import { kindOfMode } from '../shared/modes.js';
import { BLOCK_BYTES, POINTER_BYTES, walkFile } from '../shared/radix-tree.js';
import { consistentChain, storeHead } from './chains.js';
import { type LatestInode, treeOf, writeNewInode } from './inodes.js';
import { Entry, HashTable, inodeAt, LINE_BYTES, linesOfEntry, nameBytesOf } from './layout.js';
import type { SoftFile } from './soft-file.js';
import type { Volume } from './volume.js';

/** A name as a call found or made it. */
export interface Naming {
  readonly directory: number;
  readonly bucket: number;
  readonly entry: Entry;
  readonly ino: number;
}

/** An inode as it was made, with the text of a symbolic link. */
export interface NewInode {
  readonly inode: LatestInode;
  readonly contents: SoftFile | undefined;
}

/** Stores and flushes. */
function stamp(pm: Pm, directory: number, time: number): void {
  const inode = inodeAt(pm, directory);
  pm.atomic(inode, { mtime: time, ctime: time });
  pm.flush(inode);
}

/** Stores and flushes. */
function countLink(pm: Pm, ino: number, amount: number, time: number): void {
  const inode = inodeAt(pm, ino);
  inode.links += amount;
  inode.ctime = time;
  pm.flush(inode);
}

/** Its first fence also covers what the caller has flushed for the entry's inode. */
function attach({ pm, lines, chains }: Volume, { bucket, entry }: Naming): void {
  entry.next = pm.readU64(bucket);
  pm.flush(entry);
  pm.flush(entry.name, nameBytesOf(entry));
  lines.mark(linesOfEntry(entry));
  pm.fence();
  storeHead(pm, bucket, entry.$address);
  pm.persist(bucket, POINTER_BYTES);
  chains.pending.settle(bucket);
}

function detach({ pm, chains }: Volume, { bucket, entry }: Naming): void {
  const previous = consistentChain(pm, bucket).find((other) => other.next === entry.$address);
  if (previous) {
    previous.next = entry.next;
    pm.persist(previous, 'next');
    return;
  }
  storeHead(pm, bucket, entry.next);
  pm.persist(bucket, POINTER_BYTES);
  chains.pending.settle(bucket);
}

export function persistCreate(volume: Volume, naming: Naming, { inode, contents }: NewInode): void {
  const { pm, lines } = volume;
  const isDirectory = kindOfMode(inode.mode) === 'directory';
  writeNewInode(pm, naming.ino, inode);
  if (isDirectory) pm.flush(HashTable.at(pm, inode.root));
  contents?.flushNew();
  lines.mark(isDirectory ? [naming.ino, inode.root / LINE_BYTES] : [naming.ino]);
  attach(volume, naming);
  stamp(pm, naming.directory, inode.mtime);
  pm.fence();
}

export function persistLink(volume: Volume, naming: Naming, time: number): void {
  countLink(volume.pm, naming.ino, 1, time);
  attach(volume, naming);
  stamp(volume.pm, naming.directory, time);
  volume.pm.fence();
}

export function persistRemove(volume: Volume, naming: Naming, time: number): void {
  const { pm, lines } = volume;
  detach(volume, naming);
  stamp(pm, naming.directory, time);
  countLink(pm, naming.ino, -1, time);
  lines.free(linesOfEntry(naming.entry));
  pm.fence();
}

/** `to.ino` is the inode that is replaced, or 0 if the entry is new. A crash may leave both names, so both count. */
export function persistRename(volume: Volume, from: Naming, to: Naming, time: number): void {
  const { pm, chains } = volume;
  countLink(pm, from.ino, 1, time);
  if (to.ino === 0) attach(volume, to);
  else {
    pm.fence();
    to.entry.ino = from.ino;
    pm.persist(to.entry, 'ino');
    chains.pending.settle(to.entry.$address + Entry.offsetOf('ino'));
    countLink(pm, to.ino, -1, time);
  }
  if (to.directory !== from.directory) stamp(pm, to.directory, time);
  persistRemove(volume, from, time);
}

export function persistChmod(pm: Pm, ino: number, mode: number, time: number): void {
  const inode = inodeAt(pm, ino);
  inode.mode = mode;
  inode.ctime = time;
  pm.persist(inode);
}

/** The inode's last name went earlier in the queue. */
export function persistEvict({ pm, lines, blocks }: Volume, ino: number): void {
  const inode = inodeAt(pm, ino);
  if (kindOfMode(inode.mode) === 'directory') lines.free([ino, inode.root / LINE_BYTES]);
  else {
    const held: number[] = [];
    walkFile(pm, treeOf(inode), (block) => held.push(block / BLOCK_BYTES));
    blocks.free(held);
    lines.free([ino]);
  }
  pm.fence();
}
