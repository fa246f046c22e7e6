import { types } from 'node:util';
import { isStruct } from '../../annotations/struct.js';

export type Reader = () => unknown;
type Check = () => boolean;

/** Built-in classes whose instances hold nothing but their properties and what `watchContents` compares. */
const TRANSPARENT =
  /^(Object|Function|Array|Map|Set|Date|RegExp|DataView|ArrayBuffer|TypedArray|\w+\d\w*Array|\w*Error)$/;

function isNative(value: object): boolean {
  return Function.prototype.toString.call(value).endsWith('{ [native code] }');
}

function isSameList(now: ArrayLike<unknown>, then: readonly unknown[]): boolean {
  if (now.length !== then.length) return false;
  for (let index = 0; index < then.length; index++) if (!Object.is(now[index], then[index])) return false;
  return true;
}

/** Everything about an object's own properties, without running a getter. */
function describe(value: object): unknown[] {
  const parts: unknown[] = [Object.getPrototypeOf(value), Object.isExtensible(value)];
  for (const key of Reflect.ownKeys(value)) {
    // Reading these two of a function is slow, and no program keeps its state there.
    const isLabel = typeof value === 'function' && (key === 'name' || key === 'length');
    const property = isLabel ? undefined : Reflect.getOwnPropertyDescriptor(value, key);
    parts.push(key, property?.value, property?.get, property?.set);
  }
  return parts;
}

/** Whether a loop over its elements, or over its enumerable properties, sees all of them and runs no getter. */
function hasOnlyPlainProperties(value: object): boolean {
  const isList = Array.isArray(value);
  return Reflect.ownKeys(value).every((key) => {
    if (key === (isList ? 'length' : value instanceof RegExp && 'lastIndex')) return true;
    const property = Reflect.getOwnPropertyDescriptor(value, key);
    return typeof key === 'string' && property?.enumerable && 'value' in property && (!isList || /^\d+$/.test(key));
  });
}

function hasSameEntries(value: Record<string, unknown>, keys: readonly string[], values: readonly unknown[]): boolean {
  let index = 0;
  for (const key in value) {
    if (key !== keys[index] || !Object.is(value[key], values[index])) return false;
    index++;
  }
  return index === keys.length;
}

/** All that a module's bindings lead to, as it was when the module had loaded. */
export class Snapshot {
  private isOpaque = false;
  private readonly checks: Check[] = [];
  private readonly seen: Set<unknown>;
  private readonly pending: object[] = [];

  /** `shared` are values that belong to the host. With `thorough`, functions and hidden properties are compared too. */
  constructor(
    constants: readonly Reader[],
    variables: readonly Reader[],
    shared: readonly unknown[],
    private readonly thorough: boolean,
  ) {
    this.seen = new Set(shared);
    for (const read of constants) this.watchBinding(read, false);
    for (const read of variables) this.watchBinding(read, true);
    for (let value = this.pending.pop(); value && !this.isOpaque; value = this.pending.pop()) this.watchObject(value);
  }

  isUnchanged(): boolean {
    if (this.isOpaque) return false;
    for (const check of this.checks) if (!check()) return false;
    return true;
  }

  private reach(value: unknown): void {
    if (Object(value) !== value || this.seen.has(value) || isStruct(value)) return;
    this.seen.add(value);
    this.pending.push(value as object);
  }

  private watchBinding(read: Reader, isAssignable: boolean): void {
    let value: unknown;
    try {
      value = read();
    } catch {
      // Its function returned before the declaration, so it will never hold anything.
      return;
    }
    this.reach(value);
    if (isAssignable) this.checks.push(() => Object.is(read(), value));
  }

  private watchList(list: () => ArrayLike<unknown>): void {
    const items = Array.from(list());
    for (const item of items) this.reach(item);
    this.checks.push(() => isSameList(list(), items));
  }

  private watchObject(value: object): void {
    // A generator function's prototype would pass for a generator.
    if (types.isGeneratorFunction(value)) this.seen.add(value.prototype);
    if (value instanceof TextEncoder || value instanceof TextDecoder) return;
    if (types.isProxy(value) || hidesState(value)) this.isOpaque = true;
    // Small Buffers share a pool, whose other bytes are not the target's.
    else if (value instanceof Buffer && !isPrototype(value)) this.watchBytes(value);
    else if (ArrayBuffer.isView(value)) this.watchView(value);
    else if (!isHostCode(value)) {
      this.watchContents(value);
      this.watchProperties(value);
    }
  }

  private watchView(view: ArrayBufferView): void {
    this.reach(view.buffer);
    // Listing an array's properties would list every element, so one that may have others is given up on.
    if (!isHostCode(Object.getPrototypeOf(view))) this.isOpaque = true;
  }

  private watchBytes(bytes: Buffer): void {
    const copy = new Uint8Array(bytes);
    this.checks.push(() => bytes.equals(copy));
  }

  private watchContents(value: object): void {
    if (value instanceof ArrayBuffer) this.watchBytes(Buffer.from(value));
    else if (value instanceof Map) this.watchList(() => [...value.keys(), ...value.values()]);
    else if (value instanceof Set) this.watchList(() => [...value]);
    else if (value instanceof Date) this.watchList(() => [value.getTime()]);
    else if (value instanceof RegExp && (value.global || value.sticky)) this.watchList(() => [value.lastIndex]);
  }

  private watchProperties(value: object): void {
    const parts = describe(value);
    for (const part of parts) this.reach(part);
    if (Object.isFrozen(value)) return;
    const isCode = typeof value === 'function' || isPrototype(value);
    if (this.thorough || !(isCode || hasOnlyPlainProperties(value))) {
      this.checks.push(() => isSameList(describe(value), parts));
    } else if (Array.isArray(value)) this.watchList(() => value);
    // Code that can change a function or a prototype asks for a thorough snapshot, unless it has fields for that.
    else if (!isCode || Object.keys(value).length > 0) this.watchEntries(value as Record<string, unknown>);
  }

  private watchEntries(record: Record<string, unknown>): void {
    const keys: string[] = [];
    for (const key in record) keys.push(key);
    const values = keys.map((key) => record[key]);
    this.checks.push(() => hasSameEntries(record, keys, values));
  }
}

function constructorOf(prototype: object): unknown {
  return Reflect.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
}

function isPrototype(value: object): boolean {
  const owner = constructorOf(value);
  return typeof owner === 'function' && owner.prototype === value;
}

/** A built-in function or prototype, which is not the target's to change. */
function isHostCode(value: object): boolean {
  if (typeof value === 'function') return isNative(value);
  return isPrototype(value) && isNative(constructorOf(value) as object);
}

/** Whether it has private fields, or internal slots such as a WeakMap's, a bound function's or an iterator's. */
export function hidesState(value: object): boolean {
  if (typeof value === 'function') return isNative(value) && String(value.name).startsWith('bound ');
  if (isPrototype(value) || value instanceof Buffer) return false;
  if (Symbol.iterator in value && 'next' in value) return true;
  for (let level = Object.getPrototypeOf(value); level !== null; level = Object.getPrototypeOf(level)) {
    const owner = constructorOf(level);
    if (typeof owner !== 'function') continue;
    if (isNative(owner) ? !TRANSPARENT.test(owner.name) : /\.#\w/.test(String(owner))) return true;
  }
  return Symbol.asyncIterator in value;
}
