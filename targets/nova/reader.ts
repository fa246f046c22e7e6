import type { DirectoryEntry, FileKind, Stat } from 'afterimage';
import type { InodeReader } from '../shared/inode-operations.js';
import { decodeName } from '../shared/names.js';
import { readPage } from './data-pages.js';
import type { Inode } from './inode.js';
import { PAGE_SIZE, ROOT_INO } from './layout.js';
import type { Volume } from './volume.js';

/** Reading, which is the same for the live tree and for a snapshot once an inode has been rebuilt. */
export abstract class Reader implements InodeReader {
  readonly rootIno: number = ROOT_INO;

  constructor(readonly volume: Volume) {}

  protected abstract inode(ino: number): Inode;

  abstract readdir(directory: number): DirectoryEntry[];

  lookup(directory: number, name: string): number {
    return this.inode(directory).names.find(name)?.ino ?? 0;
  }

  kindOf(ino: number): FileKind {
    return this.inode(ino).kind;
  }

  stat(ino: number): Stat {
    return this.inode(ino).stat();
  }

  read(ino: number, offset: number, length: number): Uint8Array {
    const inode = this.inode(ino);
    const total = Math.max(0, Math.min(length, inode.size - offset));
    const pieceAt = (done: number): Uint8Array => {
      const start = (offset + done) % PAGE_SIZE;
      const page = inode.pageAt(Math.floor((offset + done) / PAGE_SIZE));
      return readPage(this.volume, page, start, Math.min(PAGE_SIZE, start + total - done));
    };
    const isInOneMappedPage =
      (offset % PAGE_SIZE) + total <= PAGE_SIZE && inode.pages.has(Math.floor(offset / PAGE_SIZE));
    if (isInOneMappedPage) return pieceAt(0);
    const result = new Uint8Array(total);
    for (let done = 0; done < total; ) {
      const piece = pieceAt(done);
      result.set(piece, done);
      done += piece.length;
    }
    return result;
  }

  readlink(ino: number): string {
    const target = this.read(ino, 0, PAGE_SIZE);
    return decodeName(target, 0, target.length);
  }

  seekData(ino: number, offset: number): number {
    const { pages, size } = this.inode(ino);
    const first = Math.floor(offset / PAGE_SIZE);
    if (pages.has(first)) return Math.min(offset, size);
    let found = size;
    for (const index of pages.keys()) if (index > first) found = Math.min(found, index * PAGE_SIZE);
    return found;
  }
}
