import fs from 'node:fs';
import { promisify } from 'node:util';
import type { Native } from '../native-writers.js';
import { calledBack, type Functions, type Later, promised, twinsOf } from './sync-twins.js';

const BY_PATH = ['access', 'stat', 'lstat', 'statfs', 'readFile', 'readdir', 'readlink', 'realpath'];
const BY_DESCRIPTOR = ['open', 'close', 'fstat', 'fsync', 'fdatasync'];
const DEFAULT_READ_BYTES = 16_384;

type ReadResult = { bytesRead: number; buffer: unknown };

/** The buffer may be an argument, an option or left out. */
function read(descriptor: unknown, ...args: unknown[]): ReadResult {
  const options = (args[0] ?? {}) as { buffer?: unknown };
  const [buffer, ...rest] = ArrayBuffer.isView(args[0])
    ? args
    : [options.buffer ?? Buffer.alloc(DEFAULT_READ_BYTES), options];
  return { bytesRead: (fs.readSync as Native)(descriptor, buffer, ...rest) as number, buffer };
}

/** The callback forms of the calls of `node:fs` that only read. */
export function callbackReads(later: Later): Functions {
  const calls = twinsOf(fs, [...BY_PATH, ...BY_DESCRIPTOR], (twin) => calledBack(later, twin));
  const readBack = calledBack(later, read, (result) => Object.values(result as ReadResult));
  const exists: Native = (file, callback) => {
    later.scheduler.complete((callback as Native).bind(undefined, fs.existsSync(file as string)));
  };
  // Packages call it on an object of their own.
  function ReadStream(this: unknown, file: unknown, options: unknown): unknown {
    const given = typeof options === 'string' ? { encoding: options } : (options as object | undefined);
    return (fs.ReadStream as unknown as Native).call(this, file, { fs: { ...calls, read: readBack }, ...given });
  }
  Object.assign(calls.realpath, { native: calls.realpath });
  return {
    ...calls,
    read: Object.assign(readBack, { [promisify.custom]: promised(later, read) }),
    exists: Object.assign(exists, { [promisify.custom]: promised(later, fs.existsSync as Native) }),
    ReadStream: Object.assign(ReadStream, { prototype: fs.ReadStream.prototype }),
    createReadStream: (file, options) => ReadStream(file, options),
  };
}

/** Those of `node:fs/promises`. `changesOf` gives a handle the methods that would change its file. */
export function promisedReads(later: Later, changesOf: (file: unknown) => Functions): Functions {
  const open: Native = (file, flags, mode) => {
    const fd = (fs.openSync as Native)(file, flags ?? 'r', mode) as number;
    const onFile = (call: unknown): Native => promised(later, (...args) => (call as Native)(fd, ...args));
    let isOpen = true;
    const close = onFile(() => {
      if (isOpen) fs.closeSync(fd);
      isOpen = false;
    });
    return {
      ...changesOf(file),
      fd,
      read: onFile(read),
      readFile: onFile(fs.readFileSync),
      stat: onFile(fs.fstatSync),
      sync: onFile(fs.fsyncSync),
      datasync: onFile(fs.fdatasyncSync),
      close,
      [Symbol.asyncDispose]: close,
    };
  };
  return { ...twinsOf(fs, BY_PATH, (twin) => promised(later, twin)), open: promised(later, open) };
}
