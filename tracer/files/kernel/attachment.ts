import type { Device } from '../../medium.js';
import type { Disk } from '../disk.js';

/** Holds the two file systems that are in memory. Nothing is there on the real disk. */
export const VIRTUAL_TOP = '/afterimage';
/** What `format` and `mount` are given: the root of the disk. */
export const VIRTUAL_DIRECTORY = '/afterimage/data';
/** What `os.tmpdir()` gives: another file system, which each process finds empty. */
export const VIRTUAL_TEMPORARY_DIRECTORY = '/afterimage/tmp';

/** A sync that fails with `EIO`, a write that stores only a prefix, and a call that fails with `ENOSPC`. */
export type CallFaultKind = 'failed-sync' | 'short-write' | 'full-disk';

export interface CallFaults {
  /** Asked once for each call on the disk that could go wrong in this way, before it has any effect. */
  strikes(kind: CallFaultKind, call: string): boolean;
}

/** What a program's calls of `node:fs` go to. */
export interface Attachment {
  /** Its gate is passed before each system call of a synchronous form. */
  readonly disk: Disk & Pick<Device, 'gate'>;
  readonly faults?: CallFaults | undefined;
}
