type Key = string | symbol;
type Members = Record<Key, unknown>;

/** Puts something back as it was. False if that cannot be done. */
export interface Saved {
  restore(): boolean;
}

function isSameList(now: readonly unknown[], then: readonly unknown[]): boolean {
  if (now.length !== then.length) return false;
  for (let index = 0; index < then.length; index++) if (!Object.is(now[index], then[index])) return false;
  return true;
}

/** An object's own properties and its prototype. */
export class SavedProperties implements Saved {
  /** Set by a change that comparing keys and values would miss. */
  isTouched = false;
  readonly prototype: object | null;
  readonly descriptors: ReadonlyMap<Key, PropertyDescriptor>;
  private readonly isExtensible: boolean;
  private readonly enumerable: readonly string[];
  private readonly symbolCount: number;
  private readonly writable: Key[] = [];
  private readonly values: unknown[] = [];

  constructor(private readonly owner: object) {
    this.prototype = Object.getPrototypeOf(owner);
    this.descriptors = new Map(
      Reflect.ownKeys(owner).map((key) => [key, Reflect.getOwnPropertyDescriptor(owner, key) ?? {}]),
    );
    this.isExtensible = Object.isExtensible(owner);
    this.enumerable = Object.keys(owner);
    this.symbolCount = Object.getOwnPropertySymbols(owner).length;
    for (const [key, { writable, value }] of this.descriptors) {
      if (!writable) continue;
      this.writable.push(key);
      this.values.push(value);
    }
  }

  restore(): boolean {
    if (!this.isTouched && this.seemsUnchanged()) return true;
    const { owner, descriptors } = this;
    this.isTouched = false;
    if (Object.isExtensible(owner) !== this.isExtensible || !Reflect.setPrototypeOf(owner, this.prototype))
      return false;
    const keys = [...descriptors.keys()];
    for (const key of Reflect.ownKeys(owner)) if (!descriptors.has(key)) Reflect.deleteProperty(owner, key);
    // Keys are listed in the order of their making.
    if (!isSameList(Reflect.ownKeys(owner), keys)) for (const key of keys) Reflect.deleteProperty(owner, key);
    for (const [key, descriptor] of descriptors) if (!Reflect.defineProperty(owner, key, descriptor)) return false;
    return isSameList(Reflect.ownKeys(owner), keys);
  }

  private seemsUnchanged(): boolean {
    const { owner, writable, values } = this;
    if (!isSameList(Object.keys(owner), this.enumerable)) return false;
    for (let index = 0; index < writable.length; index++)
      if (!Object.is((owner as Members)[writable[index]], values[index])) return false;
    return (
      Object.getPrototypeOf(owner) === this.prototype && Object.getOwnPropertySymbols(owner).length === this.symbolCount
    );
  }
}

export function savedVariable(read: () => unknown, write: (value: unknown) => void): Saved {
  const value = read();
  return {
    restore() {
      write(value);
      return true;
    },
  };
}

export function savedBytes(bytes: Uint8Array): Saved {
  const copy = new Uint8Array(bytes);
  return {
    restore() {
      if (bytes.length === copy.length) Uint8Array.prototype.set.call(bytes, copy);
      return bytes.length === copy.length;
    },
  };
}

/** A Map's keys and values in turn, or a Set's twice over. A subclass's own methods are not run. */
export function contentsOf(collection: Map<unknown, unknown> | Set<unknown>): unknown[] {
  const contents: unknown[] = [];
  const { forEach } = collection instanceof Map ? Map.prototype : Set.prototype;
  Reflect.apply(forEach, collection, [(value: unknown, key: unknown) => contents.push(key, value)]);
  return contents;
}

export function savedCollection(collection: Map<unknown, unknown> | Set<unknown>): Saved {
  const contents = contentsOf(collection);
  const [clear, add] =
    collection instanceof Map ? [Map.prototype.clear, Map.prototype.set] : [Set.prototype.clear, Set.prototype.add];
  return {
    restore() {
      if (isSameList(contentsOf(collection), contents)) return true;
      clear.call(collection);
      for (let index = 0; index < contents.length; index += 2)
        Reflect.apply(add, collection, [contents[index], contents[index + 1]]);
      return true;
    },
  };
}
