import { types } from 'node:util';
import { InputError, isInputError } from '../../../../annotations/input-error.js';
import type { AnyView, ArrayView } from '../../../../annotations/view.js';
import { classShapeOf } from './class-shape.js';
import { isTypedArray, TYPED_ARRAYS, type TypedArray, typeOf } from './kinds.js';
import { member } from './print.js';

/**
 * What a value is for, which decides what becomes of an instance of a class. An argument must arrive as it was given,
 * so it cannot be one. In a state it stands for its fields and getters. A result may be a handle, and stands for
 * its class.
 */
export type Use = 'argument' | 'state' | 'result';

const MAX_DEPTH = 1000;

class NotData {
  path = '';
  constructor(readonly what: string) {}
}

function isPlain(value: object): boolean {
  return [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

function copyBytes(view: ArrayBufferView): ArrayBuffer {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice().buffer;
}

function copyTyped(array: TypedArray, use: Use): unknown {
  if (use === 'argument' && Buffer.isBuffer(array)) return Buffer.from(array);
  return new (TYPED_ARRAYS.get(typeOf(array)) ?? Uint8Array)(copyBytes(array));
}

/** The contents of what only leads to them: a view of the device, or an iterator. */
function contentsOf(value: object): unknown {
  if ('$struct' in value && !isPlain(value)) {
    const names = [...(value as AnyView).$struct.fields.keys()];
    return Object.fromEntries(names.map((name) => [name, Reflect.get(value, name)]));
  }
  if (typeof Reflect.get(value, 'addressOf') === 'function' && 'get' in value && 'length' in value) {
    const view = value as ArrayView<unknown>;
    return Array.from({ length: view.length }, (_, index) => view.get(index));
  }
  const isIterator = Symbol.iterator in value && ('next' in value || isPlain(value));
  return isIterator ? [...(value as Iterable<unknown>)] : undefined;
}

/** A getter may rightly throw in some states, as that of the top of an empty stack does. */
function gotten(instance: object, name: string): unknown {
  try {
    return Reflect.get(instance, name);
  } catch (error) {
    if (isInputError(error) || !(error instanceof Error)) throw error;
    return `<throws ${error.name}>`;
  }
}

class Copier {
  private readonly holders = new Set<object>();

  constructor(private readonly use: Use) {}

  copy(value: unknown): unknown {
    if (typeof value === 'function' || typeof value === 'symbol') return this.refuse(`a ${typeof value}`);
    if (typeof value !== 'object' || value === null) return value;
    if (this.holders.has(value)) return this.refuse('a cycle');
    if (this.holders.size === MAX_DEPTH) return this.refuse(`nested more than ${MAX_DEPTH} deep`);
    this.holders.add(value);
    const copy = this.copyObject(value);
    this.holders.delete(value);
    return copy;
  }

  private refuse(what: string): string {
    if (this.use === 'result') return `<${what}>`;
    throw new NotData(what);
  }

  private part(value: unknown, key: string | number): unknown {
    try {
      return this.copy(value);
    } catch (error) {
      if (error instanceof NotData && error.path.length < 80) error.path = member(key) + error.path;
      throw error;
    }
  }

  private copyObject(value: object): unknown {
    if (Array.isArray(value)) return Array.from(value, (item, index) => this.part(item, index));
    if (isTypedArray(value)) return copyTyped(value, this.use);
    if (types.isMap(value)) return new Map([...value].map((pair, index) => this.part(pair, index) as [0, 0]));
    if (types.isSet(value)) return new Set([...value].map((item, index) => this.part(item, index)));
    if (types.isDate(value)) return new Date(value.getTime());
    if (this.use !== 'argument') {
      if (types.isDataView(value)) return new Uint8Array(copyBytes(value));
      if (types.isAnyArrayBuffer(value)) return new Uint8Array(value).slice();
      const contents = contentsOf(value);
      if (contents !== undefined) return this.copy(contents);
    }
    if (typeof Reflect.get(value, 'then') === 'function') return this.refuse('a promise');
    return isPlain(value) ? this.copyFields(value) : this.copyInstance(value);
  }

  private copyFields(value: object): Record<string, unknown> {
    return Object.fromEntries(Object.keys(value).map((key) => [key, this.part(Reflect.get(value, key), key)]));
  }

  private copyInstance(value: object): unknown {
    const what = `an instance of ${value.constructor?.name || 'a class'}`;
    if (this.use !== 'state') return this.refuse(what);
    const { getters, hidden } = classShapeOf(value);
    // Instances that differ only in what cannot be seen would be equal.
    if (hidden.length > 0) return this.refuse(`${what} whose private field ${hidden[0]} no getter shows`);
    if (getters.length + Object.keys(value).length === 0) return this.refuse(what);
    const shown = getters.map((name) => [name, this.part(gotten(value, name), name)]);
    return { ...this.copyFields(value), ...Object.fromEntries(shown) };
  }
}

/** Plain data that shares no memory with `value`. `name` is the value's, for the InputError if there is none. */
export function copyOf(value: unknown, name: string, use: Use): unknown {
  try {
    return new Copier(use).copy(value);
  } catch (error) {
    if (!(error instanceof NotData)) throw error;
    throw new InputError(`${name}${error.path} is ${error.what}, but must be plain data`);
  }
}
