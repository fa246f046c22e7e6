// The calls that change names and permissions.

import { MODE_BITS } from '../../real-files.js';
import { keyOfSlot } from '../change.js';
import { OUTSIDE_INODE } from '../command/steps.js';
import { ROOT_INODE } from '../disk.js';
import { portableTarget, shown } from '../folders/names.js';
import type { Call, CallTable } from './call.js';
import { type LiveFolder, unrecordable } from './live-folder.js';
import { outsidePathOf, type Place } from './paths.js';
import { bytesOf, numberOf, pathOf } from './syntax.js';

const AT_SYMLINK_FOLLOW = 0x400;
const RENAME_EXCHANGE = 2;
const [S_IFMT, S_IFREG] = [0o170000, 0o100000];
const [ACL_OWNER, ACL_GROUP, ACL_MASK, ACL_OTHERS] = [0x1, 0x4, 0x10, 0x20];

/** Resolves the path in argument `index`. In an `at` call, its directory comes just before it. */
type Locate = (index: number, follows?: boolean) => Place;
type NameCall = (call: Call, folder: LiveFolder, locate: Locate) => void;

function withPaths(isAt: boolean, handle: NameCall): CallTable[string] {
  return (call, folder) =>
    handle(call, folder, (index, follows = false) => {
      const { process, args } = call;
      return folder.paths.resolve(process, isAt ? args[index - 1] : undefined, pathOf(args[index]), { follows });
    });
}

const plain = (handle: NameCall): CallTable[string] => withPaths(false, handle);
const at = (handle: NameCall): CallTable[string] => withPaths(true, handle);

function requireChangeable({ name }: Call, folder: LiveFolder, ...places: Place[]): void {
  for (const place of places) {
    folder.guard(name, place);
    if (place.inode === ROOT_INODE)
      throw unrecordable(`the program called ${name} on the folder itself; give --dir the folder above it`);
  }
}

function make(call: Call, folder: LiveFolder, place: Place, type: 'directory' | 'file', mode: number): void {
  requireChangeable(call, folder, place);
  if (place.slot) folder.create(call.name, place.slot, type, mode & MODE_BITS & ~call.process.context.umask);
}

function makeNode(call: Call, folder: LiveFolder, place: Place, modeText: string): void {
  const mode = modeText.split('|').reduce((bits, part) => bits | numberOf(part), 0);
  if (((mode & S_IFMT) | S_IFREG) === S_IFREG) make(call, folder, place, 'file', mode);
  else if (place.slot) folder.specials.add(keyOfSlot(place.slot));
}

function makeSymlink(call: Call, folder: LiveFolder, place: Place): void {
  requireChangeable(call, folder, place);
  const target = portableTarget(pathOf(call.args[0]), folder.setting.root);
  if (place.slot) folder.create(call.name, place.slot, 'symlink', 0o777, target);
}

function remove(call: Call, folder: LiveFolder, place: Place): void {
  requireChangeable(call, folder, place);
  const { slot, inode } = place;
  if (slot) folder.specials.delete(keyOfSlot(slot));
  if (slot && inode !== undefined) folder.add(call.name, { kind: 'remove', inode, from: slot });
}

/** What the program has not made itself arrives with contents that no call shows. */
function arriveUnknown(call: Call, folder: LiveFolder, from: Place, to: Place): void {
  const path = outsidePathOf(from);
  if (path !== undefined && to.slot && folder.isCheckedSlot(to.slot)) {
    throw unrecordable(
      `the program called ${call.name} to bring in ${shown(path)}, whose contents it had not written; ` +
        'put that in the folder, or copy it in',
    );
  }
  remove(call, folder, to);
}

function link(call: Call, folder: LiveFolder, from: Place, to: Place): void {
  requireChangeable(call, folder, from, to);
  const { inode } = from;
  if (inode === undefined) arriveUnknown(call, folder, from, to);
  else if (to.slot) {
    const isNamed = from.slot && from.slot.directory !== OUTSIDE_INODE && folder.tree.lookUp(from.slot) === inode;
    folder.add(call.name, { kind: 'link', inode, from: isNamed ? from.slot : undefined, to: to.slot });
  }
}

function rename(call: Call, folder: LiveFolder, from: Place, to: Place, flags = 0): void {
  requireChangeable(call, folder, from, to);
  const [inode, other] = [from.inode, to.inode];
  if (flags & RENAME_EXCHANGE && other === undefined) arriveUnknown(call, folder, to, from);
  else if (inode === undefined) arriveUnknown(call, folder, from, to);
  else if (from.slot && to.slot && inode !== other) {
    const move = { inode, from: from.slot, to: to.slot };
    const exchanges = flags & RENAME_EXCHANGE && other !== undefined;
    folder.add(call.name, exchanges ? { kind: 'exchange', ...move, other } : { kind: 'rename', ...move });
  }
}

function changeMode({ name }: Call, folder: LiveFolder, place: Place, bits: number): void {
  const [{ inode }, mode] = [place, bits & MODE_BITS];
  folder.guard(name, place);
  if (inode !== undefined && folder.tree.modeOf(inode) !== mode) folder.add(name, { kind: 'mode', inode, mode });
}

/** `cp -p` and `sed -i` set a mode by way of an access list: a version, then a tag, bits and an id for each entry. */
function setAttribute(call: Call, folder: LiveFolder, place: Place): void {
  if (place.inode === undefined || pathOf(call.args[1]) !== 'system.posix_acl_access') return;
  const list = bytesOf(call.args[2]);
  const bits: number[] = [];
  for (let offset = 4; offset + 8 <= list.length; offset += 8) bits[list[offset]] = list[offset + 2];
  const mode = (bits[ACL_OWNER] << 6) | ((bits[ACL_MASK] ?? bits[ACL_GROUP]) << 3) | bits[ACL_OTHERS];
  if (bits.length > 0) changeMode(call, folder, place, (folder.tree.modeOf(place.inode) & ~0o777) | mode);
}

const fchmodat = at((call, folder, locate) => changeMode(call, folder, locate(1, true), numberOf(call.args[2])));

export const NAME_CALLS: CallTable = {
  mkdir: plain((call, folder, locate) => make(call, folder, locate(0), 'directory', numberOf(call.args[1]))),
  mkdirat: at((call, folder, locate) => make(call, folder, locate(1), 'directory', numberOf(call.args[2]))),
  mknod: plain((call, folder, locate) => makeNode(call, folder, locate(0), call.args[1])),
  mknodat: at((call, folder, locate) => makeNode(call, folder, locate(1), call.args[2])),
  symlink: plain((call, folder, locate) => makeSymlink(call, folder, locate(1))),
  symlinkat: at((call, folder, locate) => makeSymlink(call, folder, locate(2))),
  link: plain((call, folder, locate) => link(call, folder, locate(0), locate(1))),
  linkat: at((call, folder, locate) =>
    link(call, folder, locate(1, (numberOf(call.args[4]) & AT_SYMLINK_FOLLOW) !== 0), locate(3)),
  ),
  unlink: plain((call, folder, locate) => remove(call, folder, locate(0))),
  rmdir: plain((call, folder, locate) => remove(call, folder, locate(0))),
  unlinkat: at((call, folder, locate) => remove(call, folder, locate(1))),
  rename: plain((call, folder, locate) => rename(call, folder, locate(0), locate(1))),
  renameat: at((call, folder, locate) => rename(call, folder, locate(1), locate(3))),
  renameat2: at((call, folder, locate) => rename(call, folder, locate(1), locate(3), numberOf(call.args[4]))),
  chmod: plain((call, folder, locate) => changeMode(call, folder, locate(0, true), numberOf(call.args[1]))),
  fchmod: (call, folder) => changeMode(call, folder, call.file ?? {}, numberOf(call.args[1])),
  fchmodat,
  fchmodat2: fchmodat,
  setxattr: plain((call, folder, locate) => setAttribute(call, folder, locate(0, true))),
  lsetxattr: plain((call, folder, locate) => setAttribute(call, folder, locate(0))),
  fsetxattr: (call, folder) => setAttribute(call, folder, call.file ?? {}),
  truncate: plain(({ name, args }, folder, locate) => {
    const place = locate(0, true);
    folder.guard(name, place);
    if (place.inode !== undefined) folder.add(name, { kind: 'truncate', inode: place.inode, size: numberOf(args[1]) });
  }),
};
