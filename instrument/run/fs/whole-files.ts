// The calls that open a file, use it and close it.
import { constants } from 'node:fs';
import { CallFailure } from '../../../tracer/files/kernel/errors.js';
import type { Kernel } from '../../../tracer/files/kernel/kernel.js';
import type { OpenFile } from '../../../tracer/files/kernel/open-file.js';
import { type Options, requireNotAborted, toData, toInteger, toOptions, toPath } from './arguments.js';
import { close, fsync, ftruncate, open, write } from './descriptor-calls.js';
import type { Steps, System } from './system.js';

const { O_RDONLY, O_WRONLY, O_CREAT, O_EXCL, COPYFILE_EXCL } = constants;
/** `fs.promises` writes no more than this at once. */
const PROMISED_WRITE_BYTES = 512 * 1024;
/** For a file that gives no size, as those of /proc do not. */
const UNKNOWN_SIZE_BYTES = 4096;

/** `file` is a path, or a descriptor, which is left open. */
function* using<Result>(
  system: System,
  file: unknown,
  flag: unknown,
  mode: unknown,
  use: (fd: number) => Steps<Result>,
): Steps<Result> {
  if (typeof file === 'number') return yield* use(file);
  const fd = yield* open(system, file, flag, mode);
  try {
    return yield* use(fd);
  } finally {
    yield* close(system, fd);
  }
}

function readRest(file: OpenFile): Buffer {
  const parts: Buffer[] = [];
  for (let size = file.status().size + 1; ; size = UNKNOWN_SIZE_BYTES) {
    const part = Buffer.allocUnsafe(size);
    const count = file.read(part);
    parts.push(part.subarray(0, count));
    if (count < size) return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }
}

export function* readFile(system: System, file: unknown, given?: unknown): Steps<Buffer | string> {
  const options = toOptions(given);
  const bytes = yield* using(system, file, options.flag, undefined, (fd) =>
    system.step('read', (kernel) => readRest(kernel.file(fd))),
  );
  requireNotAborted(options);
  return options.encoding ? bytes.toString(options.encoding as BufferEncoding) : bytes;
}

function* writeAll(system: System, fd: number, bytes: Uint8Array, options: Options, mostBytes: number): Steps<void> {
  for (let done = 0; done < bytes.length; ) {
    requireNotAborted(options);
    done += (yield* write(system, fd, bytes, done, Math.min(mostBytes, bytes.length - done)))[0];
  }
}

function* writeParts(
  system: System,
  fd: number,
  source: Iterable<unknown> | AsyncIterable<unknown>,
  options: Options,
): Steps<void> {
  const iterator = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  for (;;) {
    const { done, value } = (yield iterator.next() as PromiseLike<unknown>) as IteratorResult<unknown>;
    if (done) return;
    yield* writeAll(system, fd, toData(value, options.encoding), options, PROMISED_WRITE_BYTES);
  }
}

function isSource(data: unknown): data is Iterable<unknown> | AsyncIterable<unknown> {
  if (typeof data !== 'object' || data === null || ArrayBuffer.isView(data)) return false;
  return Symbol.iterator in data || Symbol.asyncIterator in data;
}

function* writeSource(
  system: System,
  fd: number,
  source: Uint8Array | Iterable<unknown> | AsyncIterable<unknown>,
  options: Options,
  isPromised: boolean,
): Steps<void> {
  if (!(source instanceof Uint8Array)) yield* writeParts(system, fd, source, options);
  else yield* writeAll(system, fd, source, options, isPromised ? PROMISED_WRITE_BYTES : source.length);
  if (options.flush) yield* fsync(system, fd);
}

/** `writeFile` or `appendFile`. The forms that give a promise also take iterables and streams. */
export function writingFile(
  usualFlag: 'w' | 'a',
  isPromised: boolean,
): (system: System, file: unknown, data: unknown, options?: unknown) => Steps<void> {
  return function* (system, file, data, given) {
    const options = toOptions(given);
    const source = isPromised && isSource(data) ? data : toData(data, options.encoding);
    if (options.signal) yield;
    requireNotAborted(options);
    yield* using(system, file, options.flag || usualFlag, options.mode, (fd) =>
      writeSource(system, fd, source, options, isPromised),
    );
  };
}

export function truncate(system: System, file: unknown, length?: unknown): Steps<void> {
  return using(system, file, 'r+', undefined, (fd) => ftruncate(system, fd, length));
}

/** As libuv does it: in place, with no sync, and removing the copy if that fails. */
function copy(kernel: Kernel, from: string, to: string, isExclusive: boolean): void {
  const descriptors = [kernel.open(from, O_RDONLY, 0)];
  try {
    const source = kernel.file(descriptors[0]);
    const { dev, ino, mode } = source.status();
    descriptors.push(kernel.open(to, O_WRONLY | O_CREAT | (isExclusive ? O_EXCL : 0), mode));
    const destination = kernel.file(descriptors[1]);
    if (destination.status().dev === dev && destination.status().ino === ino) return;
    destination.truncate(0);
    destination.changeMode(mode);
    for (let bytes: Uint8Array = readRest(source); bytes.length > 0; ) bytes = bytes.subarray(destination.write(bytes));
  } catch (error) {
    if (error instanceof CallFailure && descriptors.length > 1) kernel.names.unlink(to);
    throw error;
  } finally {
    for (const descriptor of descriptors) kernel.close(descriptor);
  }
}

export function copyFile(system: System, source: unknown, destination: unknown, mode?: unknown): Steps<void> {
  const [from, to] = [toPath(source, 'src'), toPath(destination, 'dest')];
  const isExclusive = (toInteger(mode ?? 0, 'mode', 0, 7) & COPYFILE_EXCL) !== 0;
  return system.step('copyfile', (kernel) => copy(kernel, from, to, isExclusive), from, to);
}
