import { types } from 'node:util';
import { EventKind } from '../../tracer/events.js';
import { ATOMIC_WRITERS, DATA_VIEW_WRITERS } from '../hook-names.js';
import type { DeviceMemory } from './device-memory.js';
import { elementSize, holdsBigInts, type Native, WRITERS, type Writer } from './native-writers.js';

/** Converts as the write would, so that nothing can throw or call back once the store is open. */
function toElement(value: unknown, isBig: boolean): number | bigint {
  return isBig ? BigInt.asIntN(64, value as bigint) : +(value as number);
}

/** `view[key] = value`, for a view of the device. */
export function setElement(memory: DeviceMemory, view: ArrayBufferView, key: string | symbol, value: unknown): boolean {
  const index = typeof key === 'string' ? Number(key) : Number.NaN;
  if (!(index in view) || String(index) !== key || view instanceof DataView) return Reflect.set(view, key, value);
  const element = toElement(value, holdsBigInts(view));
  const size = elementSize(view);
  const device = memory.begin(view, index * size, size);
  (view as Uint8Array)[index] = element as number;
  device.endStore();
  return true;
}

function tracedWriter(memory: DeviceMemory, native: Native, writer: Writer): Native {
  return function (...args) {
    const view = writer.destination === undefined ? this : args[writer.destination];
    if (!memory.holds(view)) return native.apply(this, args);
    const span = writer.span(view, args, this);
    const isInside = span !== undefined && 0 <= span.start && span.start < span.end && span.end <= view.byteLength;
    if (!isInside || view instanceof DataView || !writer.cannotFail?.(view, args)) {
      return memory.record(view, span, () => native.apply(this, args), writer.written);
    }
    const device = memory.begin(view, span.start, span.end - span.start);
    const result = native.apply(this, args);
    device.endStore();
    return result;
  };
}

function tracedDataViewWriter(memory: DeviceMemory, native: Native): Native {
  const size = Number(/\d+/.exec(native.name)?.[0]) / 8;
  const isBig = native.name.includes('Big');
  return function (offset, value, littleEndian) {
    if (!(this instanceof DataView) || !memory.holds(this)) return native.call(this, offset, value, littleEndian);
    const start = Math.trunc(+(offset as number)) || 0;
    const element = toElement(value, isBig);
    const device = start >= 0 && start + size <= this.byteLength ? memory.begin(this, start, size) : undefined;
    native.call(this, start, element, littleEndian);
    device?.endStore();
    return undefined;
  };
}

function tracedAtomic(memory: DeviceMemory, native: Native): Native {
  return (array, index, ...operands) => {
    if (!memory.holds(array) || !types.isTypedArray(array)) return native(array, index, ...operands);
    const position = Math.trunc(+(index as number)) || 0;
    const old = Atomics.load(array as Int32Array, position);
    const values = operands.map((operand) => toElement(operand, holdsBigInts(array)));
    const size = elementSize(array);
    memory.device?.order(EventKind.Lock, 0, 0);
    const isRefused = native === Atomics.compareExchange && !isSameElement(old, values[0], size);
    if (isRefused) return old;
    const span = { start: position * size, end: (position + 1) * size };
    return memory.record(array, span, () => native(array, position, ...operands.map(keepPrimitive(values))));
  };
}

/** `Atomics.store` returns its operand as it was given, not as it was stored. */
function keepPrimitive(converted: readonly unknown[]): (operand: unknown, index: number) => unknown {
  return (operand, index) => (typeof operand === 'object' ? converted[index] : operand);
}

function isSameElement(a: number | bigint, b: number | bigint, size: number): boolean {
  const bits = (value: number | bigint): bigint =>
    BigInt.asUintN(size * 8, typeof value === 'bigint' ? value : BigInt(value | 0));
  return bits(a) === bits(b ?? 0);
}

/** For each built-in that can write to the device, a function that does the same and records it. */
export function traceNatives(memory: DeviceMemory): ReadonlyMap<unknown, Native> {
  const traced = new Map<unknown, Native>();
  for (const [native, writer] of WRITERS) traced.set(native, tracedWriter(memory, native, writer));
  for (const name of DATA_VIEW_WRITERS) {
    const native: Native | undefined = Reflect.get(DataView.prototype, name);
    if (native) traced.set(native, tracedDataViewWriter(memory, native));
  }
  for (const name of ATOMIC_WRITERS) traced.set(Atomics[name], tracedAtomic(memory, Atomics[name] as Native));
  traced.set(Reflect.apply, (native, receiver, args) =>
    Reflect.apply(traced.get(native) ?? (native as Native), receiver, args as unknown[]),
  );
  traced.set(Reflect.set, (...args) => {
    const [view, key, value] = args;
    if (args.length > 3 || !memory.holds(view)) return Reflect.apply(Reflect.set, undefined, args);
    return setElement(memory, view, typeof key === 'symbol' ? key : String(key), value);
  });
  traced.set(Object.assign, (view, ...sources) => {
    if (!memory.holds(view)) return Object.assign(view as object, ...sources);
    Object.assign(new Proxy(view, { set: (_, key, value) => setElement(memory, view, key, value) }), ...sources);
    return view;
  });
  return traced;
}
