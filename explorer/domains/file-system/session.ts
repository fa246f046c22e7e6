import { OK, type Outcome, type Session, UNSUPPORTED } from '../../contract/domain.js';
import { Errno, errnoOf, meansUnsupported } from '../errno.js';
import type { FileSystem } from './contract.js';
import { decodeFlags, type FileOperation, type OperationOf } from './operation.js';
import { lendPayload } from './payload.js';

/** Plays the part of a process: makes the calls and holds their descriptors. */
export class FileSession implements Session<FileOperation> {
  private readonly slots = new Map<string, number>();
  /** Descriptors whose slot a later `open` took. They stay open until the unmount. */
  private readonly leaked: number[] = [];

  constructor(private readonly system: FileSystem) {}

  apply(operation: FileOperation): Outcome {
    const { kind } = operation;
    if (kind === 'mount') return OK;
    if (kind === 'mknod' || (kind !== 'unmount' && !this.system[kind])) return UNSUPPORTED;
    try {
      this.call(this.system as Required<FileSystem>, operation);
      return OK;
    } catch (error) {
      const errno = errnoOf(error);
      return meansUnsupported(errno) ? UNSUPPORTED : errno;
    }
  }

  /** What the call returns is of no interest, only whether it throws. */
  private call(system: Required<FileSystem>, operation: FileOperation): unknown {
    switch (operation.kind) {
      case 'open':
        return this.open(operation);
      case 'close':
        return this.close(operation.slot);
      case 'write':
        return lendPayload(operation, (data) => system.write(this.descriptor(operation.slot), operation.offset, data));
      case 'fallocate':
        return system.fallocate(this.descriptor(operation.slot), operation.mode, operation.offset, operation.length);
      case 'fsync':
        return system.fsync(this.descriptor(operation.slot));
      case 'truncate':
        return system.truncate(operation.path, operation.size);
      case 'mkdir':
      case 'chmod':
        return system[operation.kind](operation.path, operation.mode);
      case 'rmdir':
        return system.rmdir(operation.path);
      case 'unlink':
        return this.unlink(system, operation);
      case 'link':
      case 'rename':
        return system[operation.kind](operation.from, operation.to);
      case 'symlink':
        return system.symlink(operation.target, operation.path);
      case 'setxattr':
        return system.setxattr(this.descriptor(operation.slot), operation.name, operation.value);
      case 'removexattr':
        return system.removexattr(operation.path, operation.name);
      case 'deleteSnapshot':
        return system.deleteSnapshot(this.snapshotAt(operation.position));
      case 'unmount':
        return this.unmount();
      case 'sync':
      case 'background':
      case 'createSnapshot':
        return system[operation.kind]();
    }
  }

  private descriptor(slot: string): number {
    const descriptor = this.slots.get(slot);
    if (descriptor === undefined) throw new Errno('EBADF');
    return descriptor;
  }

  private open({ slot, path, flags, mode }: OperationOf<'open'>): void {
    const descriptor = this.system.open(path, decodeFlags(flags), mode);
    const previous = this.slots.get(slot);
    if (previous !== undefined) this.leaked.push(previous);
    this.slots.set(slot, descriptor);
  }

  private close(slot: string): void {
    const descriptor = this.descriptor(slot);
    this.slots.delete(slot);
    this.system.close(descriptor);
  }

  private unlink(system: Required<FileSystem>, { path, orDirectory }: OperationOf<'unlink'>): void {
    try {
      system.unlink(path);
    } catch (error) {
      if (!orDirectory || errnoOf(error) !== 'EISDIR') throw error;
      if (!this.system.rmdir) throw new Errno('EOPNOTSUPP');
      system.rmdir(path);
    }
  }

  private snapshotAt(position: number): number {
    if (!this.system.snapshots) throw new Errno('EOPNOTSUPP');
    const id = this.system.snapshots()[position];
    if (id === undefined) throw new Errno('ENOENT');
    return id;
  }

  private unmount(): void {
    for (const descriptor of this.leaked.splice(0)) this.system.close(descriptor);
    for (const slot of [...this.slots.keys()]) this.close(slot);
    this.system.unmount?.();
  }
}
