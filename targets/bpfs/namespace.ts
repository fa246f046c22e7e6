import { Errno } from 'afterimage';
import { NameRecord, type Room, writeHeader, writeName } from '../shared/directory-file.js';
import type { Link } from '../shared/inode-operations.js';
import { encodeName } from '../shared/names.js';
import { BLOCK_BYTES, indexOf } from '../shared/radix-tree.js';
import { INODE_FILE, Inode, inodeAddress, inodeAt, inodeOffset, Superblock } from './layout.js';
import { placeOfInode, type Shadow } from './shadow.js';
import { ShadowFile } from './shadow-file.js';
import type { Volume } from './volume.js';

/** Adds the edits that make a name stand for an inode. */
type Naming = (shadow: Shadow, ino: number) => void;

const INODE_FIELD_BYTES = Inode.offsetOf('mode') + 4;

function countLink({ census }: Volume, ino: number, amount: number): void {
  census.links.set(ino, (census.links.get(ino) ?? 0) + amount);
}

/** A name may only be written over the headers of free records once nothing reads them. */
function mergeFreeRecords(volume: Volume, directory: number, { record, index, length }: Room): void {
  const apply = (address: number): void => {
    NameRecord.at(volume.pm, address).rec_len = length;
  };
  const place = { ino: directory, level: 0, index };
  volume.update((shadow) =>
    shadow.edit({ place, address: record.$address, length: NameRecord.size, isVisible: true, apply }),
  );
}

/** Finds room for a new name. That may take commits, but none that can be seen. */
function planName(volume: Volume, directory: number, text: string): Naming {
  const { pm } = volume;
  const name = encodeName(text);
  const fill = (shadow: Shadow, ino: number, address: number, roomBytes: number, index: number): void => {
    const place = { ino: directory, level: 0, index };
    const length = Math.min(roomBytes, ((name.length + 7) & ~7) + 2 * NameRecord.size);
    shadow.edit({ place, address, length, isVisible: false, apply: (at) => writeName(pm, at, roomBytes, name) });
    const apply = (at: number): void => writeHeader(pm, at, name, ino);
    shadow.edit({ place, address, length: NameRecord.size, isVisible: true, apply });
  };
  const room = volume.directory(directory).findRoom(name.length);
  if (room) {
    if (room.length > room.record.rec_len) mergeFreeRecords(volume, directory, room);
    return (shadow, ino) => fill(shadow, ino, room.record.$address, room.length, room.index);
  }
  const index = indexOf(inodeAt(pm, directory).size);
  volume.raise(directory, index);
  return (shadow, ino) =>
    volume.changeFile(shadow, directory, (file) => fill(shadow, ino, file.appendBlock(), BLOCK_BYTES, index));
}

/** Makes an existing record stand for another inode, or with 0 for none. */
function redirect(volume: Volume, shadow: Shadow, { directory, name }: Link, ino: number): void {
  const { record, index } = volume.directory(directory).get(name);
  const apply = (address: number): void => {
    NameRecord.at(volume.pm, address).ino = ino;
  };
  const place = { ino: directory, level: 0, index };
  shadow.edit({ place, address: record.$address, length: NameRecord.size, isVisible: true, apply });
}

function growInodeFile(volume: Volume, ino: number): void {
  if (inodeOffset(ino) < Superblock.at(volume.pm, 0).size) return;
  volume.raise(INODE_FILE, indexOf(inodeOffset(ino)));
  volume.update((shadow) => volume.changeFile(shadow, INODE_FILE, (file) => file.appendBlock()));
}

function prepareInode(volume: Volume, shadow: Shadow, ino: number, mode: number, contents?: Uint8Array): void {
  const { pm, environment } = volume;
  const file = new ShadowFile(shadow, ino, { root: 0, size: 0 });
  if (contents) file.write(0, contents);
  const apply = (address: number): void => {
    const inode = Inode.at(pm, address);
    inode.root = file.root;
    inode.size = file.size;
    inode.mtime = environment.now();
    inode.ctime = environment.now();
    inode.mode = mode;
  };
  const address = inodeAddress(pm, ino);
  shadow.edit({ place: placeOfInode(ino), address, length: INODE_FIELD_BYTES, isVisible: false, apply });
}

export function createInode(
  volume: Volume,
  directory: number,
  name: string,
  mode: number,
  contents?: Uint8Array,
): number {
  const { inodes } = volume.census;
  const ino = inodes.take();
  if (ino === undefined) throw new Errno('ENOSPC');
  try {
    growInodeFile(volume, ino);
    const addName = planName(volume, directory, name);
    const prepare = (shadow: Shadow): void => {
      prepareInode(volume, shadow, ino, mode, contents);
      addName(shadow, ino);
    };
    volume.update(prepare, { modified: [directory] });
  } catch (error) {
    inodes.free(ino);
    throw error;
  }
  countLink(volume, ino, 1);
  return ino;
}

export function link(volume: Volume, directory: number, name: string, ino: number): void {
  const addName = planName(volume, directory, name);
  volume.update((shadow) => addName(shadow, ino), { modified: [directory], changed: ino });
  countLink(volume, ino, 1);
}

export function removeName(volume: Volume, victim: Link): void {
  volume.update((shadow) => redirect(volume, shadow, victim, 0), { modified: [victim.directory], changed: victim.ino });
  countLink(volume, victim.ino, -1);
}

/** Two words change, so both are copied up to the first block that they share. */
export function rename(volume: Volume, from: Link, to: Link): void {
  const addName: Naming =
    to.ino === 0 ? planName(volume, to.directory, to.name) : (shadow, ino) => redirect(volume, shadow, to, ino);
  const prepare = (shadow: Shadow): void => {
    addName(shadow, from.ino);
    redirect(volume, shadow, from, 0);
  };
  volume.update(prepare, { modified: [...new Set([from.directory, to.directory])], changed: from.ino });
  if (to.ino !== 0) countLink(volume, to.ino, -1);
}
