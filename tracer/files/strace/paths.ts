import fs from 'node:fs';
import { posix } from 'node:path';
import { pathBytes } from '../../raw-paths.js';
import { OUTSIDE_INODE } from '../command/steps.js';
import { type DiskView, ROOT_INODE, type Slot } from '../disk.js';
import { targetIn } from '../folders/names.js';
import type { Directory, OpenFile, Process } from './process.js';
import { annotationOf, numberOf } from './syntax.js';

const AT_FDCWD = -100;
const MAX_SYMLINKS = 40;
const OWN_DESCRIPTOR = /^\/(?:dev\/fd|proc\/(?:self|thread-self)\/fd)\/(\d+)$/;
const STANDARD_STREAMS = ['/dev/stdin', '/dev/stdout', '/dev/stderr'];

/** Where a path leads. What lies outside and was not made by the program has a slot of OUTSIDE_INODE and no inode. */
export interface Place {
  readonly slot?: Slot;
  readonly inode?: number;
  /** Set if the path names an open descriptor, as `/dev/stdout` does. */
  readonly file?: OpenFile;
}

export interface Lookup {
  /** Whether a symlink at the end is followed. */
  readonly follows: boolean;
  /** Set to spare the real disk a look at each directory outside, where the kernel's own answer is at hand. */
  readonly isLexical?: boolean;
}

export function outsidePathOf({ slot, inode }: Place): string | undefined {
  return inode === undefined && slot?.directory === OUTSIDE_INODE ? slot.name : undefined;
}

function realTargetOf(path: string): string | undefined {
  // Those would be our own process's.
  if (/^\/(proc|dev\/fd)(\/|$)/.test(path)) return undefined;
  try {
    const isLink = fs.lstatSync(pathBytes(path), { throwIfNoEntry: false })?.isSymbolicLink();
    return isLink ? fs.readlinkSync(pathBytes(path), 'latin1') : undefined;
  } catch {
    return undefined;
  }
}

/** Resolves a path as the kernel did when the call was made, though the real folder has moved on since. */
export class Paths {
  constructor(
    private readonly tree: DiskView,
    private readonly root: string,
  ) {}

  /** `at` is the directory argument of an `at` call. */
  resolve(process: Process, at: string | undefined, path: string, lookup: Lookup): Place {
    const descriptor = at === undefined ? AT_FDCWD : numberOf(at);
    if (path[0] === '/') return this.walk(process, '/', path, lookup);
    if (descriptor === AT_FDCWD) return this.walk(process, process.context.directory, path, lookup);
    const file = process.fileOf(descriptor);
    if (file?.inode !== undefined) return path === '' ? file : this.walk(process, file.inode, path, lookup);
    const directory = annotationOf(at);
    return directory === undefined ? {} : this.walk(process, '/', `${directory}/${path}`, lookup);
  }

  private walk(process: Process, start: Directory, path: string, { follows, isLexical }: Lookup): Place {
    const { tree } = this;
    const names = path.split('/').filter(Boolean).reverse();
    let place = this.placeOf(start);
    for (let links = 0; names.length > 0; ) {
      const directory = place.inode ?? outsidePathOf(place);
      if (directory === undefined || links > MAX_SYMLINKS) return {};
      const next = this.step(process, directory, names.pop() as string);
      const outside = outsidePathOf(next);
      let target: string | undefined;
      if (names.length > 0 || follows) {
        if (next.inode !== undefined && tree.kindOf(next.inode) === 'symlink')
          target = targetIn(this.root, tree.targetOf(next.inode));
        else if (outside !== undefined && !isLexical) target = realTargetOf(outside);
      }
      if (target === undefined) place = next;
      else {
        links++;
        names.push(...target.split('/').filter(Boolean).reverse());
        if (target[0] === '/') place = this.placeOf('/');
      }
    }
    return place;
  }

  private step(process: Process, directory: Directory, name: string): Place {
    if (name === '.') return this.placeOf(directory);
    if (typeof directory === 'number') {
      if (name === '..') return this.parentOf(directory);
      const slot = { directory, name };
      return { slot, inode: this.tree.lookUp(slot) };
    }
    if (name === '..') return this.placeOf(posix.dirname(directory));
    const path = directory === '/' ? `/${name}` : `${directory}/${name}`;
    if (path === '/proc/self/cwd') return this.placeOf(process.context.directory);
    const file = process.fileOf(Number(OWN_DESCRIPTOR.exec(path)?.[1] ?? STANDARD_STREAMS.indexOf(path)));
    return file ? { file, inode: file.inode } : this.placeOf(path);
  }

  private parentOf(directory: number): Place {
    if (directory === ROOT_INODE) return this.placeOf(posix.dirname(this.root));
    const slot = this.tree.slotOf(directory);
    if (!slot) return {};
    return this.placeOf(slot.directory === OUTSIDE_INODE ? posix.dirname(slot.name) : slot.directory);
  }

  private placeOf(directory: Directory): Place {
    if (typeof directory === 'number') return { inode: directory, slot: this.tree.slotOf(directory) };
    if (directory === this.root) return { inode: ROOT_INODE };
    const slot = { directory: OUTSIDE_INODE, name: directory };
    return { slot, inode: this.tree.lookUp(slot) };
  }
}
