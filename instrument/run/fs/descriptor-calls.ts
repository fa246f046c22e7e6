import type { SyncScope } from '../../../tracer/files/disk.js';
import type { OpenFile } from '../../../tracer/files/kernel/open-file.js';
import {
  type Options,
  toBytes,
  toData,
  toDescriptor,
  toFlags,
  toInteger,
  toMode,
  toOptions,
  toPath,
  toPosition,
  toTimeMs,
} from './arguments.js';
import { outOfRange, wrongType } from './errors.js';
import { toStats } from './stats.js';
import type { Steps, System } from './system.js';

const DEFAULT_READ_BYTES = 16_384;

/** What a read or a write did, and the argument that Node hands back with that. */
export type Transfer = readonly [count: number, buffer: unknown];

function onFile<Result>(
  system: System,
  syscall: string,
  fd: unknown,
  action: (file: OpenFile) => Result,
): Steps<Result> {
  const descriptor = toDescriptor(fd);
  return system.step(syscall, (kernel) => action(kernel.file(descriptor)));
}

export function open(system: System, file: unknown, flags?: unknown, mode?: unknown): Steps<number> {
  const [path, bits, permissions] = [toPath(file), toFlags(flags), toMode(mode, 0o666)];
  return system.step('open', (kernel) => kernel.open(path, bits, permissions), path);
}

export function close(system: System, fd: unknown): Steps<void> {
  const descriptor = toDescriptor(fd);
  return system.step('close', (kernel) => kernel.close(descriptor));
}

/** The part of a buffer that an offset and a length, or options with those, stand for. */
function rangeOf(buffer: unknown, args: readonly unknown[]): [bytes: Uint8Array, position: number | undefined] {
  const bytes = toBytes(buffer, 'buffer');
  const options = typeof args[0] === 'object' ? (args[0] as Options | null) : undefined;
  const [offset, length, position] = options ? [options.offset, options.length, options.position] : args;
  const start = toInteger(offset ?? 0, 'offset', 0, bytes.length);
  const count = typeof length === 'number' ? Math.trunc(length) : bytes.length - start;
  if (count < 0 || start + count > bytes.length) throw outOfRange('length', `<= ${bytes.length - start}`, length);
  return [count === bytes.length ? bytes : bytes.subarray(start, start + count), toPosition(position)];
}

/** The buffer may be an argument, an option or left out. */
export function* read(system: System, fd: unknown, ...args: unknown[]): Steps<Transfer> {
  const [first] = args;
  if (first !== undefined && typeof first !== 'object') throw wrongType('buffer', 'an instance of Buffer', first);
  const [buffer, ...rest] = ArrayBuffer.isView(first)
    ? args
    : [(first as Options | undefined)?.buffer ?? Buffer.alloc(DEFAULT_READ_BYTES), first];
  const [target, position] = rangeOf(buffer, rest);
  if (target.length === 0) return [0, buffer];
  return [yield* onFile(system, 'read', fd, (file) => file.read(target, position)), buffer];
}

export function* write(system: System, fd: unknown, data: unknown, ...rest: unknown[]): Steps<Transfer> {
  const [bytes, position] =
    typeof data === 'string' ? [toData(data, rest[1]), toPosition(rest[0])] : rangeOf(data, rest);
  return [yield* onFile(system, 'write', fd, (file) => file.write(bytes, position)), data];
}

function toParts(buffers: unknown): Uint8Array[] {
  if (!Array.isArray(buffers)) throw wrongType('buffers', 'an ArrayBufferView[]', buffers);
  return buffers.map((buffer) => toBytes(buffer, 'buffers'));
}

export function* readv(system: System, fd: unknown, buffers: unknown, position?: unknown): Steps<Transfer> {
  const parts = toParts(buffers);
  const joined = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  const count = yield* onFile(system, 'read', fd, (file) => file.read(joined, toPosition(position)));
  let offset = 0;
  for (const part of parts) {
    part.set(joined.subarray(offset, Math.min(count, offset + part.length)));
    offset += part.length;
  }
  return [count, buffers];
}

export function* writev(system: System, fd: unknown, buffers: unknown, position?: unknown): Steps<Transfer> {
  const parts = toParts(buffers);
  if (parts.length === 0) return [0, buffers];
  return [
    yield* onFile(system, 'write', fd, (file) => file.write(Buffer.concat(parts), toPosition(position))),
    buffers,
  ];
}

/** It may begin as soon as it is asked for, so it covers no call that is still under way then. */
function sync(system: System, syscall: string, fd: unknown, scope: SyncScope): Steps<void> {
  const began = system.attempt((kernel) => kernel.file(toDescriptor(fd)).now()) ?? 0;
  return onFile(system, syscall, fd, (file) => file.sync(scope, began));
}

export function fsync(system: System, fd: unknown): Steps<void> {
  return sync(system, 'fsync', fd, 'all');
}

export function fdatasync(system: System, fd: unknown): Steps<void> {
  return sync(system, 'fdatasync', fd, 'data');
}

export function ftruncate(system: System, fd: unknown, length: unknown = 0): Steps<void> {
  const size = Math.max(0, toInteger(length, 'len', Number.MIN_SAFE_INTEGER));
  return onFile(system, 'ftruncate', fd, (file) => file.truncate(size));
}

export function fstat(system: System, fd: unknown, options?: unknown): Steps<object> {
  return onFile(system, 'fstat', fd, (file) => toStats(system, file.status(), toOptions(options)));
}

export function fchmod(system: System, fd: unknown, mode: unknown): Steps<void> {
  const bits = toMode(mode);
  return onFile(system, 'fchmod', fd, (file) => file.changeMode(bits));
}

/** Owners are not kept. */
export function fchown(system: System, fd: unknown): Steps<void> {
  return onFile(system, 'fchown', fd, () => {});
}

export function futimes(system: System, fd: unknown, atime: unknown, mtime: unknown): Steps<void> {
  const [atimeMs, mtimeMs] = [atime, mtime].map((time) => toTimeMs(time, system.nowMs()));
  return onFile(system, 'futime', fd, (file) => file.setTimes(atimeMs, mtimeMs));
}
