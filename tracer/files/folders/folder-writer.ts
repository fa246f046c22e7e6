import fs from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../../annotations/input-error.js';
import { pathBytes } from '../../raw-paths.js';
import { namesIn, removeTree } from '../../real-files.js';
import { type DiskView, ROOT_INODE } from '../disk.js';
import type { Difference } from '../images.js';
import { type ByteRange, writeContents } from './file-contents.js';
import { shown, targetIn } from './names.js';
import { OLD_TIME_SECONDS, stamperFor, statsAt, WrittenEntry, type WrittenInode } from './written-entry.js';

/** The directory around the folder, which is ours too: a checker may replace its image, or leave a lock beside it. */
const HOLDER_INODE = -1;
const FOLDER_NAME = 'folder';
/** A file of this size is put aside when it loses its name, as it may well come back under another. */
const MIN_PARKED_BYTES = 2 ** 18;
const BUSY_MS = 20;

/**
 * Keeps a real folder equal to one tree after another. Nothing is written or removed at a path before each part of it
 * has been seen to be what was put there, so no symlink is ever followed.
 */
export class FolderWriter {
  readonly root: string;
  readonly holder: WrittenEntry;
  /** The inodes that somebody else has ever changed. */
  readonly tamperedWith: Set<number> = new Set();
  /** Told of each directory that is made. */
  onDirectory: ((entry: WrittenEntry) => void) | undefined;
  entryCount = 0;
  private readonly inodes = new Map<number, WrittenInode>();
  private readonly parked = new Map<number, WrittenInode>();
  private readonly stampOf: ReturnType<typeof stamperFor>;
  /** In this round: what is known to be ours, what needs its mode and stamp again, and the names that may be missing. */
  private readonly verified = new Set<WrittenEntry>();
  private readonly opened = new Set<WrittenInode>();
  private readonly vacated: [WrittenEntry, string][] = [];

  /** `scratch` is a folder in which no other has a use for the names `image` and `parked-N`. `destination` is where the folder is to be moved. */
  constructor(
    private readonly scratch: string,
    private readonly destination?: string,
  ) {
    this.holder = new WrittenEntry(undefined, `${scratch}/image`, this.writtenFor(HOLDER_INODE, 'directory'));
    this.root = `${this.holder.path}/${FOLDER_NAME}`;
    this.stampOf = stamperFor(scratch);
    fs.mkdirSync(pathBytes(this.holder.path), 0o700);
  }

  /** Writes the first tree, and lets Ctrl-C in meanwhile. */
  async write(tree: DiskView, signal?: AbortSignal): Promise<void> {
    let pausedMs = performance.now();
    this.verified.add(this.holder);
    for (const _ of this.make(tree, this.holder, FOLDER_NAME, ROOT_INODE)) {
      if (performance.now() - pausedMs < BUSY_MS) continue;
      await setImmediate();
      signal?.throwIfAborted();
      pausedMs = performance.now();
    }
    this.endRound(tree);
  }

  /** Undoes what others did to `suspects`, and then writes the difference. */
  update(tree: DiskView, difference: Difference, suspects: Iterable<WrittenEntry>): void {
    for (const entry of [this.holder, ...suspects]) this.verify(entry);
    for (const [inode, ranges] of difference.inodes) this.rewrite(tree, inode, ranges);
    for (const { directory, name } of difference.slots) {
      for (const entry of this.entriesOf(directory)) this.vacated.push([entry, name]);
    }
    const wanted = ({ written: { inode } }: WrittenEntry, name: string): number | undefined =>
      inode === HOLDER_INODE ? ROOT_INODE : tree.lookUp({ directory: inode, name });
    // All removals come first, so that a directory which moves is never in two places.
    for (const [directory, name] of this.vacated) {
      const held = directory.children.get(name);
      if (held && held.written.inode !== wanted(directory, name) && this.verify(held)) this.remove(held);
    }
    for (const [directory, name] of this.vacated) {
      const inode = directory.isAttached && !directory.children.has(name) ? wanted(directory, name) : undefined;
      if (inode !== undefined) Array.from(this.make(tree, directory, name, inode));
    }
    this.endRound(tree);
  }

  /** The names that an inode still has on disk. */
  entriesOf(inode: number): WrittenEntry[] {
    const entries = [...(this.inodes.get(inode)?.entries ?? [])];
    for (const entry of entries) this.verify(entry);
    return entries.filter(({ isAttached }) => isAttached);
  }

  /** Whether an entry is what was written. If not, it is removed, to be made again. */
  private verify(entry: WrittenEntry): boolean {
    if (this.verified.has(entry)) return entry.isAttached;
    if ((entry.parent && !this.verify(entry.parent)) || !entry.isAttached) return false;
    if (this.verified.has(entry)) return true;
    this.verified.add(entry);
    const { written, path, parent } = entry;
    const stats = statsAt(path);
    if (stats && this.stampOf(stats) === written.stamp) return true;
    this.tamperedWith.add(written.inode);
    if (!parent && !stats?.isDirectory()) {
      removeTree(path);
      fs.mkdirSync(pathBytes(path));
    } else if (written.kind !== 'directory' || !stats?.isDirectory()) {
      this.discard(entry);
      return false;
    }
    this.open(entry);
    for (const name of namesIn(path)) if (!entry.children.has(name)) removeTree(`${path}/${name}`);
    for (const child of [...entry.children.values()]) this.verify(child);
    this.onDirectory?.(entry);
    return true;
  }

  /** Removes an entry that somebody has changed. Other names of its files then differ from their stamps, and go too. */
  private discard(entry: WrittenEntry): void {
    const parent = entry.parent as WrittenEntry;
    this.open(parent);
    removeTree(entry.path);
    this.vacated.push([parent, entry.name]);
    const gone = [...entry.descendants()];
    for (const one of gone) one.detach();
    this.entryCount -= gone.length;
    for (const { written } of gone) {
      for (const twin of [...written.entries]) {
        if (this.verify(twin.parent as WrittenEntry) && twin.isAttached) this.discard(twin);
      }
    }
  }

  private remove(entry: WrittenEntry): void {
    const { written, path } = entry;
    this.entriesOf(written.inode);
    for (const child of [...entry.children.values()]) if (this.verify(child)) this.remove(child);
    if (!entry.isAttached) return;
    this.open(entry.parent as WrittenEntry);
    entry.detach();
    this.entryCount--;
    this.opened.add(written);
    if (written.kind === 'directory') fs.rmdirSync(pathBytes(path));
    else if (written.entries.size > 0 || written.size < MIN_PARKED_BYTES) fs.unlinkSync(pathBytes(path));
    else {
      fs.renameSync(pathBytes(path), pathBytes(this.parkedPathOf(written.inode)));
      this.parked.set(written.inode, written);
    }
  }

  private parkedPathOf(inode: number): string {
    return `${this.scratch}/parked-${inode}`;
  }

  private rewrite(tree: DiskView, inode: number, ranges: readonly ByteRange[]): void {
    if (this.parked.delete(inode)) fs.unlinkSync(pathBytes(this.parkedPathOf(inode)));
    const [entry] = this.entriesOf(inode);
    if (!entry) return;
    this.open(entry);
    if (entry.written.kind !== 'file') return;
    writeContents(tree, inode, entry.path, entry.written.size, ranges);
    entry.written.size = tree.sizeOf(inode);
  }

  /** Yields after each entry. */
  private *make(tree: DiskView, directory: WrittenEntry, name: string, inode: number): Generator<void> {
    if (/^\.{0,2}$|[/\0]/.test(name)) throw new InputError(`a file cannot be named "${shown(name)}"`);
    const kind = tree.kindOf(inode);
    const [twin] = this.entriesOf(inode);
    const path = `${directory.path}/${name}`;
    const bytes = pathBytes(path);
    this.open(directory);
    if (kind === 'directory') fs.mkdirSync(bytes, 0o700);
    else if (twin) fs.linkSync(pathBytes(twin.path), bytes);
    else if (kind === 'symlink')
      fs.symlinkSync(pathBytes(targetIn(this.destination ?? this.root, tree.targetOf(inode))), bytes);
    else if (this.parked.delete(inode)) fs.renameSync(pathBytes(this.parkedPathOf(inode)), bytes);
    else writeContents(tree, inode, path);
    const entry = new WrittenEntry(directory, name, this.writtenFor(inode, kind));
    entry.written.size = kind === 'file' ? tree.sizeOf(inode) : 0;
    this.entryCount++;
    this.verified.add(entry);
    this.opened.add(entry.written);
    yield;
    if (kind !== 'directory') return;
    for (const child of tree.list(inode))
      yield* this.make(tree, entry, child, tree.lookUp({ directory: inode, name: child }) as number);
    this.onDirectory?.(entry);
  }

  private writtenFor(inode: number, kind: WrittenInode['kind']): WrittenInode {
    const written = this.inodes.get(inode) ?? { inode, kind, entries: new Set(), size: 0, stamp: undefined };
    this.inodes.set(inode, written);
    return written;
  }

  /** Makes an entry writable until the round ends. */
  private open({ written, path }: WrittenEntry): void {
    if (!this.opened.has(written) && written.kind !== 'symlink') fs.chmodSync(pathBytes(path), 0o700);
    this.opened.add(written);
  }

  private endRound(tree: DiskView): void {
    const entries = [...this.opened].flatMap(({ entries: [first] }) => first ?? []);
    // The deepest first, as a directory's mode may shut us out.
    for (const { written, path } of entries.sort((a, b) => b.path.length - a.path.length)) {
      const { inode, kind } = written;
      if (kind !== 'symlink') fs.chmodSync(pathBytes(path), inode === HOLDER_INODE ? 0o700 : tree.modeOf(inode));
      fs.lutimesSync(pathBytes(path), OLD_TIME_SECONDS, OLD_TIME_SECONDS);
      written.stamp = this.stampOf(statsAt(path));
    }
    this.opened.clear();
    this.verified.clear();
    this.vacated.length = 0;
  }
}
