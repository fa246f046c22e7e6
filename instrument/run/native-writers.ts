import { BUFFER_NUMBER_WRITERS } from '../hook-names.js';

/** Bytes of a view, counted from its start. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export type Native = (this: unknown, ...args: unknown[]) => unknown;

/** Which bytes a built-in method writes. */
export interface Writer {
  /** The argument that it writes to. Without it, the receiver. */
  readonly destination?: number;
  /** At most these, if it returns. Undefined when the arguments are too unusual to tell. */
  span(view: ArrayBufferView, args: readonly unknown[], receiver: unknown): Span | undefined;
  /** Whether, given a span within a typed array, it writes all of it and can neither throw nor call back. */
  cannotFail?(view: ArrayBufferView, args: readonly unknown[]): boolean;
  /** How many it wrote, when that can be fewer. */
  written?(result: unknown): number;
}

export const TYPED_ARRAY: Record<string, Native> = Object.getPrototypeOf(Uint8Array.prototype);

export function holdsBigInts(view: unknown): boolean {
  return view instanceof BigUint64Array || view instanceof BigInt64Array;
}

export function elementSize(view: ArrayBufferView): number {
  return (view as Uint8Array).BYTES_PER_ELEMENT ?? 1;
}

/** NaN for anything but a number or nothing: converting it could run the target's code a second time. */
function integer(value: unknown, otherwise: number): number {
  if (value === undefined) return otherwise;
  return typeof value === 'number' ? Math.trunc(value) || 0 : Number.NaN;
}

/** An index that counts from the end if it is negative. */
function relative(value: unknown, otherwise: number, length: number): number {
  const index = integer(value, otherwise);
  return index < 0 ? Math.max(0, length + index) : Math.min(index, length);
}

function span(start: number, end: number, size = 1): Span | undefined {
  return Number.isNaN(start + end) ? undefined : { start: start * size, end: end * size };
}

function inElements(find: (length: number, args: readonly unknown[]) => readonly [number, number]): Writer {
  return { span: (view, args) => span(...find(view.byteLength / elementSize(view), args), elementSize(view)) };
}

function lengthOf(source: unknown): number {
  return Array.isArray(source) || ArrayBuffer.isView(source) ? (source as unknown[]).length : Number.NaN;
}

/** Where an encoding's name may stand in for a number. */
function unlessText(value: unknown): unknown {
  return typeof value === 'string' ? undefined : value;
}

const WHOLE = inElements((length) => [0, length]);
const ARRAY_WRITERS: Readonly<Record<string, Writer>> = {
  set: {
    ...inElements((_, [source, offset]) => [integer(offset, 0), integer(offset, 0) + lengthOf(source)]),
    cannotFail: (view, [source]) => ArrayBuffer.isView(source) && holdsBigInts(source) === holdsBigInts(view),
  },
  fill: {
    ...inElements((length, [, start, end]) => [relative(start, 0, length), relative(end, length, length)]),
    cannotFail: (view, [value]) => typeof value === (holdsBigInts(view) ? 'bigint' : 'number'),
  },
  copyWithin: {
    ...inElements((length, [target, start, end]) => {
      const to = relative(target, 0, length);
      return [to, Math.min(length, to + relative(end, length, length) - relative(start, 0, length))];
    }),
    cannotFail: () => true,
  },
  sort: WHOLE,
  reverse: WHOLE,
};

const MAX_BYTES_PER_CODE_UNIT = 3;

function numberWriter(name: string): Writer {
  const bits = name.includes('Double') ? 64 : name.includes('Float') ? 32 : Number(/\d+/.exec(name)?.[0]);
  return inElements((_, [, offset, width]) => {
    const start = integer(offset, 0);
    return [start, start + (Number.isNaN(bits) ? integer(width, Number.NaN) : bits / 8)];
  });
}

const BUFFER_WRITERS: Readonly<Record<string, Writer>> = {
  ...Object.fromEntries(BUFFER_NUMBER_WRITERS.map((name) => [name, numberWriter(name)])),
  swap16: WHOLE,
  swap32: WHOLE,
  swap64: WHOLE,
  fill: inElements((length, [, start, end]) =>
    unlessText(start) === undefined ? [0, length] : [integer(start, 0), integer(unlessText(end), length)],
  ),
  write: {
    ...inElements((_, [text, offset]) => {
      const start = integer(unlessText(offset), 0);
      return [start, start + (typeof text === 'string' ? text.length * MAX_BYTES_PER_CODE_UNIT : 0)];
    }),
    written: Number,
  },
  copy: {
    destination: 0,
    span: (_, [, start], source) => span(integer(start, 0), integer(start, 0) + lengthOf(source)),
    written: Number,
  },
};

const ENCODE_INTO: Writer = {
  destination: 1,
  span: (_, [text]) => (typeof text === 'string' ? span(0, text.length * MAX_BYTES_PER_CODE_UNIT) : undefined),
  written: (result) => (result as { written: number }).written,
};

function methodsOf(prototype: object, writers: Readonly<Record<string, Writer>>): [Native, Writer][] {
  const entries = Object.entries(writers).filter(([name]) => name in prototype);
  return entries.map(([name, writer]) => [Reflect.get(prototype, name), writer]);
}

/** The writing methods of typed arrays, Buffer and TextEncoder, and the array methods that also work on those. */
export const WRITERS: ReadonlyMap<Native, Writer> = new Map([
  ...methodsOf(TYPED_ARRAY, ARRAY_WRITERS),
  ...methodsOf(Array.prototype, ARRAY_WRITERS),
  ...methodsOf(Buffer.prototype, BUFFER_WRITERS),
  ...methodsOf(TextEncoder.prototype, { encodeInto: ENCODE_INTO }),
]);
