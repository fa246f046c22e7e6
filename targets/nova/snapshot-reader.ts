import type { DirectoryEntry } from 'afterimage';
import type { Inode } from './inode.js';
import { ROOT_INO } from './layout.js';
import { Reader } from './reader.js';
import { replay, verifiedSlot } from './replay.js';
import type { Volume } from './volume.js';

/** The tree as of a snapshot: every log replayed up to its epoch. */
export class SnapshotReader extends Reader {
  private readonly inodes = new Map<number, Inode>();
  /** Where each inode was looked up. A later rename rewrites `..` in place, so the log's cannot be trusted. */
  private readonly parents = new Map([[ROOT_INO, ROOT_INO]]);

  constructor(
    volume: Volume,
    private readonly id: number,
  ) {
    super(volume);
    this.requireLive();
  }

  private requireLive(): void {
    this.volume.snapshots.indexOf(this.id);
  }

  protected inode(ino: number): Inode {
    this.requireLive();
    const inode = this.inodes.get(ino) ?? replay(this.volume, verifiedSlot(this.volume, ino), this.id).inode;
    this.inodes.set(ino, inode);
    return inode;
  }

  override lookup(directory: number, name: string): number {
    const ino = super.lookup(directory, name);
    this.parents.set(ino, directory);
    return ino;
  }

  readdir(directory: number): DirectoryEntry[] {
    const { nodes } = this.inode(directory).names;
    return Array.from(nodes, ([name, { ino }]) => ({ name, ino: name === '..' ? this.parents.get(directory) : ino }));
  }
}
