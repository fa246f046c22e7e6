import fs from 'node:fs';
import os from 'node:os';
import { join } from 'node:path';
import { InputError, isInputError } from '../annotations/input-error.js';
import { pathBytes, rawOf } from './raw-paths.js';
import { reasonOf } from './reading.js';

export const CHUNK_BYTES: number = 2 ** 20;
export const MODE_BITS = 0o7777;

export function namesIn(directory: string): string[] {
  return fs.readdirSync(pathBytes(directory), 'latin1').sort();
}

/** Fills as much of `target` as the file has, and says how much that was. */
export function readAt(descriptor: number, offset: number, target: Uint8Array): number {
  let done = 0;
  for (let count = 1; count > 0 && done < target.length; done += count) {
    count = fs.readSync(descriptor, target, done, target.length - done, offset + done);
  }
  return done;
}

export function writeAt(descriptor: number, offset: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) {
    done += fs.writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
  }
}

export function withFile<Result>(path: string, flags: string | number, use: (descriptor: number) => Result): Result {
  const descriptor = fs.openSync(pathBytes(path), flags, 0o600);
  try {
    return use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Follows no symlink, and is not stopped by a directory that is read-only. */
export function removeTree(path: string): void {
  const stats = fs.lstatSync(pathBytes(path), { throwIfNoEntry: false });
  if (!stats) return;
  if (stats.isDirectory()) {
    fs.chmodSync(pathBytes(path), 0o700);
    for (const name of namesIn(path)) removeTree(`${path}/${name}`);
    fs.rmdirSync(pathBytes(path));
  } else fs.unlinkSync(pathBytes(path));
}

/** Turns the system's refusal, such as a full disk, into an error that says where to make room. */
export function scratchError(what: string, error: unknown): unknown {
  if (isInputError(error) || (error as NodeJS.ErrnoException).code === undefined) return error;
  return new InputError(`cannot write ${what} in ${os.tmpdir()}: ${reasonOf(error)}; TMPDIR names the folder`);
}

/** A process that has just been killed may still finish the call that it was in. */
const REMOVAL_TRIES = 5;

/** A temporary folder, which is removed also when the process ends at once. */
export class ScratchFolder {
  /** Free of symlinks, as the kernel would name it. */
  readonly path: string;

  constructor(purpose: string) {
    try {
      this.path = fs.realpathSync(fs.mkdtempSync(join(os.tmpdir(), 'afterimage-')));
    } catch (error) {
      throw scratchError(purpose, error);
    }
    process.once('exit', this.remove);
  }

  readonly remove = (): void => {
    process.off('exit', this.remove);
    for (let tries = 1; ; tries++) {
      try {
        removeTree(rawOf(this.path));
        return;
      } catch (error) {
        if (tries === REMOVAL_TRIES) throw error;
      }
    }
  };
}
