import { constants, existsSync } from 'node:fs';
import type { InodeKind, Slot } from '../disk.js';
import { fail } from './errors.js';
import { hostPathOf, type Namespace, type Place, pathOf } from './namespace.js';
import type { Volume } from './volume.js';

function slotOf({ parent, name }: Place): Slot {
  return { directory: parent?.inode as number, name };
}

function isMountPoint(place: Place): boolean {
  return place.volume !== place.parent?.volume;
}

function isWithin(place: Place, outer: Place): boolean {
  return pathOf(place).startsWith(`${pathOf(outer)}/`);
}

/** The calls that add, move and remove names. Their checks come in Linux's order. */
export class Names {
  /** Programs empty their directory by removing it and making it again. A mount point stays, but lets them. */
  private readonly removedRoots = new Set<Volume | undefined>();

  constructor(private readonly namespace: Namespace) {}

  /** Into a free place. */
  create(place: Place, kind: InodeKind, mode: number, target?: string): number {
    const volume = this.editable(place);
    volume.requireSpace();
    const inode = volume.changing.create(slotOf(place), kind, mode, target);
    volume.noteMade(inode);
    volume.noteWritten(slotOf(place).directory);
    return inode;
  }

  mkdir(path: string, mode: number): void {
    const { place } = this.namespace.resolve(path, false);
    if (isMountPoint(place) && this.removedRoots.delete(place.volume)) return;
    this.create(this.free(path, true), 'directory', mode);
  }

  symlink(target: string, path: string): void {
    if (target === '') fail('ENOENT');
    this.create(this.free(path, false), 'symlink', 0o777, target);
  }

  link(existing: string, path: string): void {
    const from = this.namespace.find(existing, false);
    const to = this.free(path, false);
    const volume = this.editable(to);
    if (from.volume !== volume) fail('EXDEV');
    if (from.kind === 'directory') fail('EPERM');
    volume.requireSpace();
    volume.changing.link(from.inode as number, slotOf(from), slotOf(to));
    volume.noteWritten(slotOf(to).directory);
  }

  unlink(path: string): void {
    const { place, endsInSlash } = this.namespace.resolve(path, false);
    this.requireTaken(place);
    if (place.kind === 'directory') fail('EISDIR');
    if (endsInSlash) fail('ENOTDIR');
    this.remove(place);
  }

  rmdir(path: string): void {
    const { place, dots } = this.namespace.resolve(path, false);
    if (dots) fail(dots === '.' ? 'EINVAL' : 'ENOTEMPTY');
    this.requireTaken(place);
    const volume = this.namespace.writable(place);
    if (place.kind !== 'directory') fail('ENOTDIR');
    if (volume.disk.list(place.inode as number).length > 0) fail('ENOTEMPTY');
    if (isMountPoint(place)) this.removedRoots.add(volume);
    else this.remove(place);
  }

  rename(oldPath: string, newPath: string): void {
    const [source, destination] = [this.namespace.resolve(oldPath, false), this.namespace.resolve(newPath, false)];
    const [from, to] = [source.place, destination.place];
    const volume = this.namespace.writable(from);
    if (this.namespace.writable(to) !== volume) fail('EXDEV');
    if (source.dots || destination.dots) fail('EBUSY');
    if (!from.kind) fail('ENOENT');
    if (from.kind !== 'directory' && (source.endsInSlash || destination.endsInSlash)) fail('ENOTDIR');
    if (from.kind === 'directory' && isWithin(to, from)) fail('EINVAL');
    if (to.kind === 'directory' && isWithin(from, to)) fail('ENOTEMPTY');
    if (from.inode === to.inode) return;
    if (to.kind && (from.kind === 'directory') !== (to.kind === 'directory'))
      fail(to.kind === 'directory' ? 'EISDIR' : 'ENOTDIR');
    if (to.kind === 'directory' && volume.disk.list(to.inode as number).length > 0) fail('ENOTEMPTY');
    this.editable(from);
    this.editable(to);
    if (!to.kind) volume.requireSpace();
    volume.changing.rename(slotOf(from), slotOf(to));
    for (const place of [from, to]) volume.noteWritten(slotOf(place).directory);
  }

  private remove(place: Place): void {
    const volume = this.editable(place);
    volume.changing.remove(slotOf(place));
    volume.noteWritten(slotOf(place).directory);
  }

  private isTaken(place: Place): boolean {
    return place.volume ? place.kind !== undefined : existsSync(hostPathOf(place));
  }

  private requireTaken(place: Place): void {
    if (!this.isTaken(place)) fail('ENOENT');
  }

  private free(path: string, isForDirectory: boolean): Place {
    const { place, endsInSlash } = this.namespace.resolve(path, false);
    if (this.isTaken(place)) fail('EEXIST');
    if (endsInSlash && !isForDirectory) fail('ENOENT');
    return place;
  }

  /** The volume of a name that is about to be set or cleared. */
  private editable(place: Place): Volume {
    const volume = this.namespace.writable(place);
    volume.requireAccess(slotOf(place).directory, constants.W_OK);
    return volume;
  }
}
