import EventEmitter from 'node:events';
import { types } from 'node:util';
import { isStruct } from '../../../annotations/struct.js';
import { contentsOf, type Saved, SavedProperties, savedBytes, savedCollection, savedVariable } from './saved-object.js';

/** The host's classes whose instances hold nothing but their properties and what `saveContents` saves. */
const TRANSPARENT =
  /^(Object|(Async|Generator|AsyncGenerator)?Function|Array|Map|Set|Date|RegExp|URL|\w*Error|Text(En|De)coder|Collator|process)$/;

function sourceOf(code: object): string {
  return Function.prototype.toString.call(code);
}

function isNative(code: object): boolean {
  return sourceOf(code).endsWith('{ [native code] }');
}

/** The class whose prototype it is, if it is one. */
function classOf(prototype: object): (object & { name: string }) | undefined {
  const owner = types.isProxy(prototype)
    ? undefined
    : Reflect.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  return typeof owner === 'function' && owner.prototype === prototype ? owner : undefined;
}

/** All the objects that some roots lead to, as they are now. */
export class SavedHeap {
  /** An object whose state cannot be seen, which makes all this useless. */
  hidden: object | undefined = undefined;
  readonly properties: Map<unknown, SavedProperties> = new Map();
  readonly parts: Saved[] = [];
  /** Those of functions, which need not name their constructor. */
  private readonly prototypes = new Set<unknown>();
  private readonly seen = new Set<unknown>();

  /** `shared` belong to the host. `own` are the bundle's classes, and the objects whose hidden parts are roots too. */
  constructor(
    roots: readonly unknown[],
    private readonly shared: ReadonlySet<unknown>,
    private readonly own: ReadonlySet<unknown>,
  ) {
    for (const root of roots) this.reach(root);
    for (const value of this.seen) if (!this.hidden) this.save(value as object);
  }

  private reach(value: unknown): void {
    if (Object(value) !== value || this.shared.has(value)) return;
    this.seen.add(value);
    if (typeof value === 'function' && !types.isProxy(value)) this.prototypes.add(value.prototype);
  }

  private isHostClass(code: object): boolean {
    return this.shared.has(code) || (!this.own.has(code) && (isNative(code) || /^class\b/.test(sourceOf(code))));
  }

  private isTransparent(value: object): boolean {
    if (typeof value === 'function') return !isNative(value) || this.own.has(value);
    if (types.isGeneratorObject(value)) return false;
    if (types.isWeakMap(value) || types.isWeakSet(value)) return this.own.has(value);
    if (classOf(value) || this.prototypes.has(value)) return true;
    for (let level = Object.getPrototypeOf(value); level; level = Object.getPrototypeOf(level)) {
      const owner = classOf(level);
      // The language's iterators have no class.
      if (!owner && /Iterator$/.test(Reflect.getOwnPropertyDescriptor(level, Symbol.toStringTag)?.value)) return false;
      if (owner && this.isHostClass(owner) && owner !== EventEmitter && !TRANSPARENT.test(owner.name)) return false;
    }
    return true;
  }

  private save(value: object): void {
    if (types.isProxy(value)) {
      if (!this.own.has(value)) this.hidden = value;
      return;
    }
    const code = typeof value === 'function' ? value : classOf(value);
    if (isStruct(value) || (code && this.isHostClass(code) && !String(code.name).startsWith('bound '))) return;
    if (ArrayBuffer.isView(value) || types.isArrayBuffer(value)) this.saveBytes(value);
    else if (!this.isTransparent(value)) this.hidden = value;
    else {
      if (!code) this.saveContents(value);
      this.saveProperties(value);
    }
  }

  private saveBytes(value: ArrayBufferView | ArrayBuffer): void {
    // Small Buffers share a pool, whose other bytes are not the target's.
    if (value instanceof Buffer) this.parts.push(savedBytes(value));
    else if (!ArrayBuffer.isView(value)) this.parts.push(savedBytes(new Uint8Array(value)));
    else this.reach(value.buffer);
    const owner = classOf(Object.getPrototypeOf(value));
    if (!owner || !(owner === Buffer || this.isHostClass(owner))) this.saveProperties(value);
  }

  private saveContents(value: object): void {
    if (types.isMap(value) || types.isSet(value)) {
      const collection = value as Map<unknown, unknown>;
      for (const item of contentsOf(collection)) this.reach(item);
      this.parts.push(savedCollection(collection));
    } else if (types.isDate(value)) {
      this.parts.push(
        savedVariable(
          () => value.getTime(),
          (time) => value.setTime(time as number),
        ),
      );
    } else if (value instanceof URL) {
      this.parts.push(
        savedVariable(
          () => value.href,
          (href) => Object.assign(value, { href }),
        ),
      );
    } else if (value instanceof TextDecoder) {
      // It may hold the start of a character.
      this.parts.push({ restore: () => !value.fatal && value.decode() !== undefined });
    }
  }

  private saveProperties(value: object): void {
    // Those of these two are Node's own, and change as they are used.
    if (value instanceof TextDecoder || value instanceof TextEncoder) return;
    const saved = new SavedProperties(value);
    this.reach(saved.prototype);
    // Nobody keeps anything on a getter, and the bundler makes one for each export.
    for (const { value: held } of saved.descriptors.values()) this.reach(held);
    this.properties.set(value, saved);
    if (!Object.isFrozen(value)) this.parts.push(saved);
  }
}
