// What Node accepts as the arguments of its calls on files.
import { constants } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { abortError } from '../async/timers.js';
import { outOfRange, wrongType, wrongValue } from './errors.js';

export type Options = Readonly<Record<string, unknown>>;

const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_APPEND, O_SYNC } = constants;
const NAMED_FLAGS = new Map<unknown, number>();
for (const [letter, access, extra, modifiers] of [
  ['r', O_RDONLY, 0, 's'],
  ['w', O_WRONLY, O_CREAT | O_TRUNC, 'x'],
  ['a', O_WRONLY, O_CREAT | O_APPEND, 'xs'],
] as const) {
  for (const modifier of ['', ...modifiers]) {
    const flags = extra | (modifier === 'x' ? O_EXCL : 0) | (modifier === 's' ? O_SYNC : 0);
    for (const name of [letter + modifier, modifier + letter])
      NAMED_FLAGS.set(name, flags | access).set(`${name}+`, flags | O_RDWR);
  }
}
const NOT_ASCII = /[\u0080-\uffff]/;
const NOT_PLAIN = /[^ -~]/;

/** A path as the kernel takes it: its bytes, a character for each. */
export function toPath(value: unknown, name = 'path'): string {
  if (typeof value === 'string' && !NOT_PLAIN.test(value)) return value;
  const path = value instanceof URL ? fileURLToPath(value) : value;
  if (typeof path !== 'string' && !(path instanceof Uint8Array))
    throw wrongType(name, 'of type string or an instance of Buffer or URL', value);
  const bytes = Buffer.from(path).toString('latin1');
  if (bytes.includes('\0')) throw wrongValue(name, 'must be a string, Uint8Array, or URL without null bytes', path);
  return bytes;
}

/** A path or a name of the kernel's, as text. */
export function shown(bytes: string): string {
  return NOT_ASCII.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;
}

/** The same, in the encoding that a call asks for. */
export function encoded(bytes: string, { encoding }: Options): string | Buffer {
  if (!encoding || encoding === 'utf8') return shown(bytes);
  const buffer = Buffer.from(bytes, 'latin1');
  return encoding === 'buffer' ? buffer : buffer.toString(encoding as BufferEncoding);
}

export function toInteger(value: unknown, name: string, least = 0, most: number = Number.MAX_SAFE_INTEGER): number {
  if (typeof value !== 'number') throw wrongType(name, 'of type number', value);
  if (!Number.isInteger(value)) throw outOfRange(name, 'an integer', value);
  if (value < least || value > most) throw outOfRange(name, `>= ${least} && <= ${most}`, value);
  return value;
}

export function toDescriptor(value: unknown): number {
  return toInteger(value, 'fd', 0, 2 ** 31 - 1);
}

export function toFlags(value: unknown): number {
  const flags = typeof value === 'number' ? value : NAMED_FLAGS.get(value ?? 'r');
  if (flags === undefined) throw wrongValue('flags', 'is invalid', value);
  return flags;
}

export function toMode(value: unknown, usual?: number): number {
  if (typeof value !== 'string') return toInteger(value ?? usual, 'mode', 0, 2 ** 32 - 1);
  if (!/^[0-7]+$/.test(value)) throw wrongValue('mode', 'must be a 32-bit unsigned integer or an octal string', value);
  return Number.parseInt(value, 8);
}

/** Undefined for the file's own offset. */
export function toPosition(value: unknown): number | undefined {
  return (typeof value === 'number' || typeof value === 'bigint') && value >= 0 ? Number(value) : undefined;
}

/** Numbers are seconds. */
export function toTimeMs(value: unknown, nowMs: number): number {
  if (value instanceof Date) return value.getTime();
  const seconds = typeof value === 'string' ? Number(value) : value;
  if (typeof seconds !== 'number' || !Number.isFinite(seconds))
    throw wrongType('time', 'an instance of Date or an Time in seconds', value);
  return seconds < 0 ? nowMs : Math.round(seconds * 1e6) / 1000;
}

/** A string stands for an encoding. */
export function toOptions(value: unknown): Options {
  const options = (typeof value === 'string' ? { encoding: value } : (value ?? {})) as Options;
  if (typeof options === 'function') return {};
  if (typeof options !== 'object') throw wrongType('options', 'one of type string or object', value);
  const { encoding } = options;
  if (encoding && encoding !== 'buffer' && !Buffer.isEncoding(encoding as string))
    throw wrongValue('encoding', 'is invalid encoding', encoding);
  return options;
}

export function toBytes(value: unknown, name: string): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  throw wrongType(name, 'of type string or an instance of Buffer, TypedArray, or DataView', value);
}

export function toData(value: unknown, encoding: unknown, name = 'data'): Uint8Array {
  return typeof value === 'string' ? Buffer.from(value, (encoding || 'utf8') as BufferEncoding) : toBytes(value, name);
}

export function requireNotAborted({ signal }: Options): void {
  if ((signal as AbortSignal | undefined)?.aborted) throw abortError(signal as AbortSignal);
}
