import type { Pm } from 'afterimage';
import { kindOfMode } from '../shared/modes.js';
import { blockOf, heightOf, type TreeFile } from '../shared/radix-tree.js';
import { type Inode, inodeAt, JOURNAL, Journal } from './layout.js';

/** An inode in the latest view. A file's root has the height in its low bits. */
export interface LatestInode {
  mode: number;
  links: number;
  mtime: number;
  ctime: number;
  root: number;
  size: number;
}

interface Shape {
  readonly height: number;
  readonly root: number;
  readonly size: number;
}

export function treeOf({ height, root, size }: Shape): TreeFile {
  return { root: root + height, size };
}

export function loadInode(pm: Pm, ino: number): LatestInode {
  const inode = inodeAt(pm, ino);
  const { mode, links, mtime, ctime, size } = inode;
  return { mode, links, mtime, ctime, root: treeOf(inode).root, size };
}

function shapeOf({ root, size }: TreeFile): Shape {
  return { height: heightOf(root), root: blockOf(root), size };
}

function storeShape(holder: Pick<Inode, keyof Shape>, { height, root, size }: Shape): void {
  holder.height = height;
  holder.root = root;
  holder.size = size;
}

/** Stores and flushes an inode that nothing leads to yet. */
export function writeNewInode(pm: Pm, ino: number, latest: LatestInode): void {
  const { mode, links, mtime, ctime, root, size } = latest;
  const inode = inodeAt(pm, ino);
  pm.atomic(inode, { mode, links });
  pm.atomic(inode, { mtime, ctime });
  storeShape(inode, kindOfMode(mode) === 'directory' ? { height: 0, root, size } : shapeOf(latest));
  pm.flush(inode);
}

/** Gives a file its size, root and height together, and its times. They are durable on return. */
export function updateFile(pm: Pm, ino: number, file: TreeFile, time: number): void {
  const inode = inodeAt(pm, ino);
  pm.atomic(inode, { mtime: time, ctime: time });
  if (treeOf(inode).root === file.root) {
    inode.size = file.size;
    pm.persist(inode);
    return;
  }
  // The journal is one line, so its stores persist in order.
  const journal = Journal.at(pm, JOURNAL);
  storeShape(journal, shapeOf(file));
  journal.ino = ino;
  pm.persist(journal);
  replayJournal(pm);
}

export function replayJournal(pm: Pm): void {
  const journal = Journal.at(pm, JOURNAL);
  if (journal.ino === 0) return;
  const inode = inodeAt(pm, journal.ino);
  storeShape(inode, journal);
  pm.persist(inode);
  journal.ino = 0;
  pm.persist(journal, 'ino');
}
