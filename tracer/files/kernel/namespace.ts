// Paths are bytes here, kept a character for each, as a disk's names are.
import { constants } from 'node:fs';
import { posix } from 'node:path';
import { type InodeKind, ROOT_INODE } from '../disk.js';
import { Tree } from '../tree.js';
import { VIRTUAL_DIRECTORY, VIRTUAL_TEMPORARY_DIRECTORY, VIRTUAL_TOP } from './attachment.js';
import { fail } from './errors.js';
import { type Caller, Volume } from './volume.js';

const MAX_SYMLINKS = 40;
const MAX_NAME_BYTES = 255;
const MAX_PATH_BYTES = 4095;

/** A name that a path has led to, which may be free. */
export interface Place {
  readonly parent: Place | undefined;
  readonly name: string;
  /** Undefined on the real disk, where nothing is looked up. */
  readonly volume: Volume | undefined;
  readonly inode: number | undefined;
  readonly kind: InodeKind | undefined;
}

export interface Resolved {
  readonly place: Place;
  readonly endsInSlash: boolean;
  /** The path's last part, if that is no name. */
  readonly dots: '.' | '..' | undefined;
}

const HOST_ROOT: Place = { parent: undefined, name: '', volume: undefined, inode: undefined, kind: undefined };
const [TOP_NAME, DISK_NAME, TEMPORARY_NAME] = [VIRTUAL_TOP, VIRTUAL_DIRECTORY, VIRTUAL_TEMPORARY_DIRECTORY].map(
  (path) => posix.basename(path),
);
const TOP_TREE = new Tree();
for (const name of [DISK_NAME, TEMPORARY_NAME]) TOP_TREE.create({ directory: ROOT_INODE, name }, 'directory', 0o755);

const DISK_PREFIX = `${VIRTUAL_DIRECTORY}/`;

/** The parts of a path from `start` on, the last one first. */
function namesOf(path: string, start: number): string[] {
  const names: string[] = [];
  for (let end = path.length; end > start; ) {
    const slash = path.lastIndexOf('/', end - 1);
    if (slash + 1 < end) names.push(path.slice(slash + 1, end));
    end = slash;
  }
  return names;
}

export function pathOf({ parent, name }: Place): string {
  return parent ? `${parent.parent ? pathOf(parent) : ''}/${name}` : '/';
}

export function hostPathOf(place: Place): Buffer {
  return Buffer.from(pathOf(place), 'latin1');
}

/** The real disk, with the checked one and a temporary one mounted on it. */
export class Namespace {
  /** The directory that holds the two, which cannot be changed. */
  readonly top: Volume;
  readonly checked: Volume;
  private readonly diskRoot: Place;
  private temporary: Volume | undefined;

  constructor(private readonly caller: Caller) {
    this.top = new Volume(caller, 0xaf00, TOP_TREE);
    this.checked = new Volume(caller, 0xaf01);
    this.diskRoot = this.child(this.child(HOST_ROOT, TOP_NAME), DISK_NAME);
  }

  get hasUsedTemporary(): boolean {
    return this.temporary !== undefined;
  }

  /** With `follows`, a symlink in the last place is followed too. */
  resolve(path: string, follows: boolean): Resolved {
    if (path === '') fail('ENOENT');
    if (path.length > MAX_PATH_BYTES) fail('ENAMETOOLONG');
    const absolute = path.startsWith('/') ? path : `${Buffer.from(process.cwd()).toString('latin1')}/${path}`;
    const isOnDisk = absolute.startsWith(DISK_PREFIX);
    const pending = namesOf(absolute, isOnDisk ? DISK_PREFIX.length : 0);
    let place = isOnDisk ? this.diskRoot : HOST_ROOT;
    let endsInSlash = path.endsWith('/');
    let links = 0;
    let dots: Resolved['dots'];
    for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
      if (place.volume) {
        if (place.kind !== 'directory') fail(place.kind ? 'ENOTDIR' : 'ENOENT');
        place.volume.requireAccess(place.inode as number, constants.X_OK);
      }
      dots = name === '.' || name === '..' ? name : undefined;
      const next = dots ? (dots === '..' && place.parent) || place : this.child(place, name);
      if (next.kind !== 'symlink' || (pending.length === 0 && !follows)) {
        place = next;
        continue;
      }
      if (++links > MAX_SYMLINKS) fail('ELOOP');
      const target = (next.volume as Volume).disk.targetOf(next.inode as number);
      endsInSlash ||= pending.length === 0 && target.endsWith('/');
      pending.push(...namesOf(target, 0));
      if (target.startsWith('/')) place = HOST_ROOT;
    }
    return { place, endsInSlash, dots };
  }

  /** A place that holds something, unless it is on the real disk. */
  find(path: string, follows: boolean): Place {
    const { place, endsInSlash } = this.resolve(path, follows || path.endsWith('/'));
    if (place.volume && !place.kind) fail('ENOENT');
    if (place.volume && endsInSlash && place.kind !== 'directory') fail('ENOTDIR');
    return place;
  }

  /** The volume of a place that is about to be changed. */
  writable(place: Place): Volume {
    return place.volume && place.volume !== this.top ? place.volume : this.caller.refuseWrite(pathOf(place));
  }

  private child(parent: Place, name: string): Place {
    const { volume } = parent;
    const mounted = this.mountedAt(parent, name);
    if (mounted) return { parent, name, volume: mounted, inode: ROOT_INODE, kind: 'directory' };
    if (name.length > MAX_NAME_BYTES) fail('ENAMETOOLONG');
    const inode = volume?.disk.lookUp({ directory: parent.inode as number, name });
    return { parent, name, volume, inode, kind: inode === undefined ? undefined : volume?.disk.kindOf(inode) };
  }

  private mountedAt(parent: Place, name: string): Volume | undefined {
    if (parent === HOST_ROOT) return name === TOP_NAME ? this.top : undefined;
    if (parent.volume !== this.top) return undefined;
    if (name !== TEMPORARY_NAME) return name === DISK_NAME ? this.checked : undefined;
    this.temporary ??= new Volume(this.caller, 0xaf02, new Tree());
    return this.temporary;
  }
}
