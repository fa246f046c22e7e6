import type { Mismatch } from '../../contract/domain.js';
import { catchingErrno, errnoOf, hintFor, meansUnsupported } from '../errno.js';
import { firstDifferingByte, NO_CONTENTS } from './contents.js';
import type { FileSystem } from './contract.js';
import { wrongContents } from './explain.js';
import { truncated, written } from './model/file-data.js';
import type { FileData } from './model/namespace.js';
import { decodeFlags, type FileWorkload, OPEN_FLAGS, PAGE_BYTES } from './operation.js';
import { lendPayload, MAX_SEED, payloads } from './payload.js';
import { readContents } from './read-contents.js';
import { counted, showPath } from './render.js';
import { blankEntry, childPath, type Entry, type FileSystemState, parentPath, type Tree } from './state.js';

const WRITE = decodeFlags(OPEN_FLAGS.O_RDWR);
const CREATE = decodeFlags(OPEN_FLAGS.O_RDWR | OPEN_FLAGS.O_CREAT | OPEN_FLAGS.O_EXCL);
const WRITE_BYTES = 8;
const FIRST_GROWTH_BYTES = 3;
const LAST_GROWTH_BYTES = 2 * PAGE_BYTES;
const EMPTY: FileData = { size: 0, contents: NO_CONTENTS };

/** Ends the probe. It is no Error, because nobody reads its stack and taking one is slow. */
class Failure {
  constructor(readonly mismatch: Mismatch) {}
}

function fail(aspect: string, message: string, expected: string, found: string): never {
  throw new Failure({ aspect, message: `after recovery, ${message}`, expected, found });
}

/**
 * A path for each directory. An interrupted rename may leave a directory two names, and then it is the last, because
 * names are removed from the last to the first.
 */
function directoriesOf(tree: Tree): Set<string> {
  const paths = new Map<number | string, string>();
  for (const { path, kind, ino } of tree) if (kind === 'directory') paths.set(ino ?? path, path);
  return new Set(paths.values());
}

class Probe {
  private readonly directories: Set<string>;
  /** Parents come before their children. */
  private readonly names: Entry[];
  private readonly expected = new Map<string, FileData>();
  private seed = MAX_SEED;
  private ranOutOfSpace = false;

  constructor(
    private readonly system: FileSystem,
    tree: Tree,
    private mayRunOutOfSpace: boolean,
  ) {
    this.directories = directoriesOf(tree);
    this.names = tree.filter(({ path }) => this.directories.has(parentPath(path)));
  }

  /** All is written before anything is read back, so that a block which two files own shows. */
  run(usesSnapshots: boolean): void {
    const files = this.names.filter(({ kind }) => kind === 'file');
    const seen = new Set<number | string>();
    for (const directory of this.directories) this.createIn(directory, directory === '/');
    for (const { path, ino, size = 0, contents = NO_CONTENTS } of files) {
      if (seen.has(ino ?? path)) continue;
      seen.add(ino ?? path);
      // Without inode numbers, two names of one file cannot be told from two files, so each is finished at once.
      if (ino === undefined) this.readBack(path, this.grow(path, this.currentData(path)));
      else this.expected.set(path, this.grow(path, { size, contents }));
    }
    this.system.background?.();
    this.readAllBack();
    if (usesSnapshots) this.takeSnapshot();
    const isEmpty = this.removeAll(usesSnapshots);
    if (!isEmpty || !this.ranOutOfSpace) return;
    this.attempt('sync', '/', () => this.system.sync?.());
    this.mayRunOutOfSpace = false;
    this.createIn('/', true);
    this.readAllBack();
  }

  /** False if the target lacks the call, or is entitled to refuse it. */
  private attempt(call: string, path: string, action: () => void): boolean {
    try {
      catchingErrno(action);
      return true;
    } catch (error) {
      const errno = errnoOf(error);
      if (errno === 'ENOSPC' && this.mayRunOutOfSpace) this.ranOutOfSpace = true;
      else if (!meansUnsupported(errno))
        fail(call, `${call} of ${showPath(path)} fails with ${errno}${hintFor(errno)}`, 'success', errno);
      return false;
    }
  }

  private unusedName(directory: string, stem: string): string {
    const path = childPath(directory, stem);
    return this.names.some((entry) => entry.path === path) ? this.unusedName(directory, `${stem}_`) : path;
  }

  private createIn(directory: string, inFull: boolean): void {
    const { system } = this;
    const file = this.unusedName(directory, 'new');
    if (this.attempt('create', file, () => system.close(system.open(file, CREATE, 0o644)))) {
      this.names.push({ ...blankEntry(file), kind: 'file' });
      if (inFull) this.expected.set(file, this.write(file, EMPTY));
    }
    const child = this.unusedName(directory, 'dir');
    if (inFull && system.mkdir && this.attempt('mkdir', child, () => system.mkdir?.(child, 0o755))) {
      this.names.push({ ...blankEntry(child), kind: 'directory' });
    }
  }

  /** Old bytes may linger just past the end, further on in its page, or in later pages. Each call that grows a file uncovers some. */
  private grow(path: string, data: FileData): FileData {
    const extended = this.extend(path, data, FIRST_GROWTH_BYTES);
    const grown = this.write(path, data.size % PAGE_BYTES === 0 ? extended : this.allocate(path, extended));
    return this.extend(path, grown, LAST_GROWTH_BYTES);
  }

  private extend(path: string, data: FileData, bytes: number): FileData {
    const { system } = this;
    const done = system.truncate && this.attempt('truncate', path, () => system.truncate?.(path, data.size + bytes));
    return done ? truncated(data, data.size + bytes) : data;
  }

  private onOpenFile(call: 'write' | 'fallocate', path: string, action: (descriptor: number) => void): boolean {
    const { system } = this;
    let descriptor = 0;
    const open = (): void => {
      descriptor = system.open(path, WRITE, 0);
    };
    if (!system[call] || !this.attempt('open', path, open)) return false;
    const done = this.attempt(call, path, () => action(descriptor));
    this.attempt('close', path, () => system.close(descriptor));
    return done;
  }

  private allocate(path: string, data: FileData): FileData {
    const done = this.onOpenFile('fallocate', path, (descriptor) =>
      this.system.fallocate?.(descriptor, 'allocate', data.size, FIRST_GROWTH_BYTES),
    );
    return done ? truncated(data, data.size + FIRST_GROWTH_BYTES) : data;
  }

  private write(path: string, data: FileData): FileData {
    const offset = Math.ceil((data.size + WRITE_BYTES) / PAGE_BYTES) * PAGE_BYTES - WRITE_BYTES;
    const write = { offset, length: WRITE_BYTES, pattern: Math.max(this.seed--, 0) };
    const done = this.onOpenFile('write', path, (descriptor) =>
      lendPayload(write, (bytes) => this.system.write?.(descriptor, offset, bytes)),
    );
    return done ? written(data, offset, payloads.of(write)) : data;
  }

  private currentData(path: string): FileData {
    let data = EMPTY;
    this.attempt('read', path, () => {
      const { size } = this.system.stat(path);
      const contents = readContents(this.system, path, size);
      if (typeof contents === 'string') fail('read', `${showPath(path)} cannot be read`, 'its contents', contents);
      data = { size, contents };
    });
    return data;
  }

  private readBack(path: string, expected: FileData): void {
    const found = this.currentData(path);
    const offset = firstDifferingByte(expected.contents, found.contents);
    if (offset < 0 && found.size === expected.size) return;
    const subject = `${showPath(path)}, once grown and written,`;
    if (found.size !== expected.size) {
      fail('size', `${subject} has the wrong size`, counted(expected.size, 'byte'), counted(found.size, 'byte'));
    }
    const [wanted, got] = [expected, found].map((data) => ({ ...blankEntry(path), ...data }));
    throw new Failure(wrongContents(wanted, got, offset, `after recovery, ${subject}`));
  }

  private readAllBack(): void {
    for (const [path, data] of this.expected) this.readBack(path, data);
    this.expected.clear();
  }

  private takeSnapshot(): void {
    const live = [...(this.system.snapshots?.() ?? [])];
    this.attempt('createSnapshot', '/', () => {
      const id = this.system.createSnapshot?.();
      if (id === undefined || !live.includes(id)) return;
      fail('snapshot-id', `a new snapshot gets the id of a live one`, `none of ${live.join(', ')}`, `id ${id}`);
    });
  }

  private deleteSnapshots(): void {
    for (const id of [...(this.system.snapshots?.() ?? [])]) {
      this.attempt('deleteSnapshot', '/', () => this.system.deleteSnapshot?.(id));
    }
  }

  /** True if the name is gone. */
  private remove({ path, kind }: Entry): boolean {
    const call = kind === 'directory' ? 'rmdir' : 'unlink';
    return this.system[call] !== undefined && this.attempt(call, path, () => this.system[call]?.(path));
  }

  /** Returns the names that are left, in the order given. */
  private removeEach(names: readonly Entry[]): Entry[] {
    const occupied = new Set<string>();
    return names.filter((entry) => {
      const stays = occupied.has(entry.path) || !this.remove(entry);
      if (stays) occupied.add(parentPath(entry.path));
      return stays;
    });
  }

  /** A removal may itself need space, so on a full device it is tried again for as long as others succeed. */
  private removeAll(usesSnapshots: boolean): boolean {
    let left = this.removeEach(this.names.splice(1).reverse());
    if (usesSnapshots) this.deleteSnapshots();
    for (let count = Infinity; this.ranOutOfSpace && left.length > 0 && left.length < count; ) {
      count = left.length;
      left = this.removeEach(left);
    }
    this.mayRunOutOfSpace = false;
    if (this.removeEach(left).length > 0) return false;
    this.attempt('readdir', '/', () => {
      const ghost = this.system.readdir('/').find(({ name }) => name !== '.' && name !== '..');
      if (!ghost) return;
      const path = showPath(`/${ghost.name}`);
      fail('extra', `${path} is listed once everything has been removed`, 'an empty root', path);
    });
    return true;
  }
}

function takesSnapshots({ operations }: FileWorkload): boolean {
  return operations.some(({ kind }) => kind === 'createSnapshot');
}

export function outlookOf(workload: FileWorkload): string {
  return `${workload.smallDevice === true} ${takesSnapshots(workload)}`;
}

/** The `write` check. Damage that a recovered tree does not show often comes out when it is used. */
export function probe(system: FileSystem, state: FileSystemState, workload: FileWorkload): Mismatch | undefined {
  const usesSnapshots = state.snapshots !== undefined && (state.snapshots.length > 0 || takesSnapshots(workload));
  try {
    new Probe(system, state.tree, workload.smallDevice === true).run(usesSnapshots);
    return undefined;
  } catch (error) {
    if (error instanceof Failure) return error.mismatch;
    throw error;
  }
}
