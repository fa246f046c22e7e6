import type { Slot, SyncScope } from '../disk.js';

const CLONE_FS = 0x200;
const CLONE_FILES = 0x400;

/** What `dup` and `fork` share. */
export interface OpenFile {
  readonly inode?: number;
  /** Set for the program's standard output. */
  readonly isOutput?: boolean;
  /** Set for a file outside that the program has not made, and may copy from. */
  readonly outsidePath?: string;
  /** Where it was opened. */
  readonly slot?: Slot;
  readonly sync?: SyncScope;
  offset: number;
  appends: boolean;
}

export interface Descriptor {
  readonly file: OpenFile;
  readonly closesOnExec: boolean;
}

/** An inode of the tree, or the absolute path of a directory that is none. */
export type Directory = number | string;

/** What a thread's calls depend on. Its table has no sockets and no pipes. */
export class Process {
  constructor(
    public descriptors: Map<number, Descriptor>,
    public context: { directory: Directory; umask: number },
  ) {}

  static first(directory: string, umask: number): Process {
    const output: OpenFile = { isOutput: true, offset: 0, appends: true };
    return new Process(new Map([[1, { file: output, closesOnExec: false }]]), { directory, umask });
  }

  child(cloneFlags: number): Process {
    return new Process(
      cloneFlags & CLONE_FILES ? this.descriptors : new Map(this.descriptors),
      cloneFlags & CLONE_FS ? this.context : { ...this.context },
    );
  }

  unshare(cloneFlags: number): void {
    Object.assign(this, this.child(~cloneFlags));
  }

  unshareDescriptors(): void {
    this.unshare(CLONE_FILES);
  }

  fileOf(descriptor: number): OpenFile | undefined {
    return this.descriptors.get(descriptor)?.file;
  }

  set(descriptor: number, file: OpenFile | undefined, closesOnExec: boolean): void {
    if (file) this.descriptors.set(descriptor, { file, closesOnExec });
    else this.descriptors.delete(descriptor);
  }

  exec(): void {
    this.descriptors = new Map([...this.descriptors].filter(([, { closesOnExec }]) => !closesOnExec));
  }
}
