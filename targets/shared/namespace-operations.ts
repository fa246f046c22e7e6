import type { Link } from './inode-operations.js';
import { modeOf } from './modes.js';
import { encodeName } from './names.js';

interface Creators<Volume> {
  /** Returns the new inode. */
  create(volume: Volume, directory: number, name: string, permissions: number): number;
  mkdir(volume: Volume, directory: number, name: string, permissions: number): void;
  symlink(volume: Volume, directory: number, name: string, target: string): void;
}

/** A file system's own functions that add and remove names. */
export interface Namespace<Volume> extends Creators<Volume> {
  link(volume: Volume, directory: number, name: string, ino: number): void;
  removeName(volume: Volume, victim: Link): void;
  rename(volume: Volume, from: Link, to: Link): void;
}

/** For a file system that makes every kind of inode from a mode and its first contents. */
export function creatorsOf<Volume>(
  createInode: (volume: Volume, directory: number, name: string, mode: number, contents?: Uint8Array) => number,
): Creators<Volume> {
  return {
    create: (volume, directory, name, mode) => createInode(volume, directory, name, modeOf('file', mode)),
    mkdir: (volume, directory, name, mode) => createInode(volume, directory, name, modeOf('directory', mode)),
    symlink: (volume, directory, name, target) =>
      createInode(volume, directory, name, modeOf('symlink', 0o777), encodeName(target)),
  };
}

/** Hands the VFS's calls that change names to those functions. */
export abstract class NamespaceOperations<Volume> {
  constructor(
    protected readonly volume: Volume,
    private readonly namespace: Namespace<Volume>,
  ) {}

  create(directory: number, name: string, mode: number): number {
    return this.namespace.create(this.volume, directory, name, mode);
  }

  mkdir(directory: number, name: string, mode: number): void {
    this.namespace.mkdir(this.volume, directory, name, mode);
  }

  symlink(directory: number, name: string, target: string): void {
    this.namespace.symlink(this.volume, directory, name, target);
  }

  link(directory: number, name: string, ino: number): void {
    this.namespace.link(this.volume, directory, name, ino);
  }

  unlink(victim: Link): void {
    this.namespace.removeName(this.volume, victim);
  }

  rmdir(victim: Link): void {
    this.namespace.removeName(this.volume, victim);
  }

  rename(from: Link, to: Link): void {
    this.namespace.rename(this.volume, from, to);
  }
}
