// Calls on names change the latest view, flush nothing, and leave the rest to the persister.
import type { FileKind } from 'afterimage';
import type { Link } from '../shared/inode-operations.js';
import { modeOf } from '../shared/modes.js';
import { encodedLength, encodeName } from '../shared/names.js';
import { bucketOf } from './chains.js';
import { Entry, HashTable, LINE_BYTES, linesFor, Name } from './layout.js';
import { type Naming, persistCreate, persistLink, persistRemove, persistRename } from './persister.js';
import { SoftFile } from './soft-file.js';
import type { Volume } from './volume.js';

/** The lengths of the runs of lines for an entry and its name. */
function runsFor(name: string): number[] {
  return [1, linesFor(Name.size + encodedLength(name))];
}

function touch(volume: Volume, directory: number): void {
  const inode = volume.inode(directory);
  inode.mtime = volume.clock.now();
  inode.ctime = inode.mtime;
}

function countLink(volume: Volume, ino: number, amount: number): void {
  const inode = volume.inode(ino);
  inode.links += amount;
  inode.ctime = volume.clock.now();
}

function addEntry(volume: Volume, { directory, name, ino }: Link, [entryLine, nameLine]: readonly number[]): Naming {
  const { pm, chains } = volume;
  const stored = Name.at(pm, nameLine * LINE_BYTES);
  const text = encodeName(name);
  stored.length = text.length;
  stored.text = text;
  const entry = Entry.at(pm, entryLine * LINE_BYTES);
  entry.name = stored.$address;
  entry.ino = ino;
  const bucket = bucketOf(volume.inode(directory).root, name);
  chains.insert(bucket, entry);
  touch(volume, directory);
  return { directory, bucket, entry, ino };
}

function namingOf(volume: Volume, { directory, name, ino }: Link): Naming {
  const bucket = bucketOf(volume.inode(directory).root, name);
  const entry = volume.chains.find(bucket, name);
  if (!entry) throw new Error(`the name "${name}" has vanished`);
  return { directory, bucket, entry, ino };
}

function removeEntry(volume: Volume, victim: Link): Naming {
  const naming = namingOf(volume, victim);
  volume.chains.remove(naming.bucket, naming.entry);
  touch(volume, victim.directory);
  return naming;
}

function redirectEntry(volume: Volume, victim: Link, ino: number): Naming {
  const naming = namingOf(volume, victim);
  volume.chains.redirect(naming.entry, ino);
  countLink(volume, victim.ino, -1);
  touch(volume, victim.directory);
  return naming;
}

export interface Creation {
  readonly kind: FileKind;
  readonly permissions: number;
  /** What a symbolic link holds. */
  readonly target?: string;
}

export function createInode(
  volume: Volume,
  directory: number,
  name: string,
  { kind, permissions, target }: Creation,
): number {
  const { pm, clock } = volume;
  if (target !== undefined) volume.requireBlocks(1);
  const lines = volume.takeLines([...runsFor(name), 1, ...(kind === 'directory' ? [1] : [])]);
  const [, , ino, tableLine] = lines;
  const inode = { mode: modeOf(kind, permissions), links: 1, mtime: clock.now(), ctime: clock.now(), root: 0, size: 0 };
  let contents: SoftFile | undefined;
  if (target !== undefined) {
    contents = new SoftFile(volume, inode);
    contents.write(0, encodeName(target));
    inode.root = contents.root;
    inode.size = contents.size;
  } else if (kind === 'directory') {
    inode.root = HashTable.at(pm, tableLine * LINE_BYTES).$address;
    inode.size = HashTable.size;
    pm.fill(inode.root, HashTable.size, 0);
  }
  volume.inodes.set(ino, { ...inode });
  const naming = addEntry(volume, { directory, name, ino }, lines);
  volume.defer(() => persistCreate(volume, naming, { inode, contents }));
  return ino;
}

export function link(volume: Volume, added: Link): void {
  const naming = addEntry(volume, added, volume.takeLines(runsFor(added.name)));
  const time = volume.clock.now();
  countLink(volume, added.ino, 1);
  volume.defer(() => persistLink(volume, naming, time));
}

export function removeName(volume: Volume, victim: Link): void {
  const naming = removeEntry(volume, victim);
  const time = volume.clock.now();
  countLink(volume, victim.ino, -1);
  volume.defer(() => persistRemove(volume, naming, time));
}

export function rename(volume: Volume, from: Link, to: Link): void {
  const added =
    to.ino === 0
      ? addEntry(volume, { ...to, ino: from.ino }, volume.takeLines(runsFor(to.name)))
      : redirectEntry(volume, to, from.ino);
  const removed = removeEntry(volume, from);
  const time = volume.clock.now();
  volume.inode(from.ino).ctime = time;
  volume.defer(() => persistRename(volume, removed, { ...added, ino: to.ino }, time));
}
