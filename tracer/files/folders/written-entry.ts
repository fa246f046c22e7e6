import fs from 'node:fs';
import { pathBytes } from '../../raw-paths.js';
import type { InodeKind } from '../disk.js';

/** The time that all that is written gets, so that even a write within the same clock tick changes it. */
export const OLD_TIME_SECONDS = 1_000_000_000;

/** What is on disk for one inode of a tree. */
export interface WrittenInode {
  readonly inode: number;
  readonly kind: InodeKind;
  readonly entries: Set<WrittenEntry>;
  size: number;
  /** Differs once anybody else has changed it. */
  stamp: string | undefined;
}

/** One name on disk. */
export class WrittenEntry {
  readonly children: Map<string, WrittenEntry> = new Map();
  readonly path: string;

  /** Without a parent, `name` is a path. */
  constructor(
    readonly parent: WrittenEntry | undefined,
    readonly name: string,
    readonly written: WrittenInode,
  ) {
    this.path = parent ? `${parent.path}/${name}` : name;
    parent?.children.set(name, this);
    written.entries.add(this);
  }

  get isAttached(): boolean {
    return this.written.entries.has(this);
  }

  detach(): void {
    this.parent?.children.delete(this.name);
    this.written.entries.delete(this);
  }

  *descendants(): Generator<WrittenEntry> {
    yield this;
    for (const child of this.children.values()) yield* child.descendants();
  }
}

export function statsAt(path: string): fs.BigIntStats | undefined {
  try {
    return fs.lstatSync(pathBytes(path), { bigint: true, throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** ext4, XFS, Btrfs, and an overlay of one of them. */
const STAMPS_MAPPED_WRITES = new Set([0xef53, 0x58465342, 0x9123683e, 0x794c7630]);

/** Elsewhere, as on tmpfs, a write through a mapping may show only as an access. */
export function stamperFor(folder: string): (stats: fs.BigIntStats | undefined) => string | undefined {
  const showsWrites = process.platform === 'linux' && STAMPS_MAPPED_WRITES.has(fs.statfsSync(pathBytes(folder)).type);
  return (stats) =>
    stats &&
    `${stats.ino} ${stats.size} ${stats.mode} ${stats.mtimeNs} ${stats.ctimeNs} ${showsWrites || !stats.isFile() || stats.atimeNs}`;
}
