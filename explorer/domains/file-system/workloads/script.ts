import type { FallocateMode } from '../contract.js';
import { type FileOperation, OPEN_FLAGS, PAGE_BYTES } from '../operation.js';
import { MAX_SEED, type Pattern } from '../payload.js';

const { O_RDWR, O_CREAT, O_DIRECTORY, O_DIRECT, O_SYNC } = OPEN_FLAGS;

export const ALL_PERMISSIONS = 0o777;
export const CREATE_FLAGS: number = O_RDWR | O_CREAT;
export const DIRECT_FLAGS: number = O_RDWR | O_DIRECT | O_SYNC;
export const DEFAULT_XATTR = { name: 'user.xattr1', value: 'val1' } as const;

/** Builds a list of operations, a method for each j-lang statement. */
export class Script {
  readonly operations: FileOperation[] = [];
  private isTrying = false;
  private writes = 0;

  add(operation: FileOperation): this {
    this.operations.push(this.isTrying ? { ...operation, mayFail: true } : operation);
    return this;
  }

  /** The operations that `build` adds may fail. */
  trying(build: () => void): this {
    const wasTrying = this.isTrying;
    this.isTrying = true;
    build();
    this.isTrying = wasTrying;
    return this;
  }

  repeat(times: number, build: (round: number) => void): this {
    for (let round = 0; round < times; round++) build(round);
    return this;
  }

  open(path: string, flags: number = CREATE_FLAGS, mode: number = ALL_PERMISSIONS, slot: string = path): this {
    return this.add({ kind: 'open', slot, path, flags, mode });
  }

  opendir(path: string, mode: number = ALL_PERMISSIONS): this {
    return this.open(path, O_DIRECTORY, mode);
  }

  close(slot: string): this {
    return this.add({ kind: 'close', slot });
  }

  /** Leaves a closed file of `size` bytes. */
  create(path: string, size = 0): this {
    this.open(path);
    if (size > 0) this.pwrite(path, 0, size);
    return this.close(path);
  }

  /** One call. By default its bytes differ from those of every other write. */
  pwrite(slot: string, offset: number, length: number, pattern: Pattern = 1 + (this.writes++ % MAX_SEED)): this {
    return this.add({ kind: 'write', slot, offset, length, pattern });
  }

  /** A call for each block. */
  write(slot: string, offset: number, length: number): this {
    const end = offset + length;
    let start = offset;
    do {
      const stop = Math.min(end, (Math.floor(start / PAGE_BYTES) + 1) * PAGE_BYTES);
      this.pwrite(slot, start, stop - start, 'letters');
      start = stop;
    } while (start < end);
    return this;
  }

  /** ACE's adapters ignore the result of the close, and so do we. */
  dwrite(path: string, offset: number, length: number): this {
    this.add({ kind: 'close', slot: path, mayFail: true });
    return this.open(path, DIRECT_FLAGS).pwrite(path, offset, length, 'direct');
  }

  mmapwrite(slot: string, offset: number, length: number): this {
    return this.falloc(slot, 'allocate', offset, length).pwrite(slot, offset, length, 'mapped').fsync(slot);
  }

  falloc(slot: string, mode: FallocateMode, offset: number, length: number): this {
    return this.add({ kind: 'fallocate', slot, mode, offset, length });
  }

  truncate(path: string, size: number): this {
    return this.add({ kind: 'truncate', path, size });
  }

  mkdir(path: string, mode: number = ALL_PERMISSIONS): this {
    return this.add({ kind: 'mkdir', path, mode });
  }

  rmdir(path: string): this {
    return this.add({ kind: 'rmdir', path });
  }

  unlink(path: string): this {
    return this.add({ kind: 'unlink', path, orDirectory: false });
  }

  remove(path: string): this {
    return this.add({ kind: 'unlink', path, orDirectory: true });
  }

  link(from: string, to: string): this {
    return this.add({ kind: 'link', from, to });
  }

  symlink(target: string, path: string): this {
    return this.add({ kind: 'symlink', target, path });
  }

  rename(from: string, to: string): this {
    return this.add({ kind: 'rename', from, to });
  }

  chmod(path: string, mode: number): this {
    return this.add({ kind: 'chmod', path, mode });
  }

  setxattr(slot: string, name: string = DEFAULT_XATTR.name, value: string = DEFAULT_XATTR.value): this {
    return this.add({ kind: 'setxattr', slot, name, value });
  }

  removexattr(path: string, name: string = DEFAULT_XATTR.name): this {
    return this.add({ kind: 'removexattr', path, name });
  }

  fsync(slot: string, dataOnly = false): this {
    return this.add({ kind: 'fsync', slot, dataOnly });
  }

  sync(): this {
    return this.add({ kind: 'sync' });
  }

  background(): this {
    return this.add({ kind: 'background' });
  }

  /** No want of space excuses a failure here, so these two never may fail. */
  remount(): this {
    this.operations.push({ kind: 'unmount' }, { kind: 'mount' });
    return this;
  }

  snapshot(): this {
    return this.add({ kind: 'createSnapshot' });
  }

  deleteSnapshot(position: number): this {
    return this.add({ kind: 'deleteSnapshot', position });
  }
}
