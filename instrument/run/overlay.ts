/** For each host object that a target has changed, its properties as they were. Shared, as the host's globals are. */
const originals = new Map<object, Map<string | symbol, PropertyDescriptor | undefined>>();

const overlays = new WeakSet<object>();

function remember(owner: object, key: string | symbol): void {
  const properties = originals.get(owner) ?? new Map();
  if (!properties.has(key)) properties.set(key, Reflect.getOwnPropertyDescriptor(owner, key));
  originals.set(owner, properties);
}

/** Whether a target has left anything on `globalThis`, `process` or the like. */
export function hasParkedState(): boolean {
  return originals.size > 0;
}

export type Parked = readonly (readonly [owner: object, key: string | symbol, now: PropertyDescriptor | undefined])[];

export function parkedState(): Parked {
  return [...originals].flatMap(([owner, properties]) =>
    [...properties.keys()].map((key) => [owner, key, Reflect.getOwnPropertyDescriptor(owner, key)] as const),
  );
}

/** Leaves just this on the host's objects. */
export function resetParkedState(parked: Parked): void {
  clearParkedState();
  for (const [owner, key, descriptor] of parked) {
    remember(owner, key);
    if (descriptor) Reflect.defineProperty(owner, key, descriptor);
    else Reflect.deleteProperty(owner, key);
  }
}

export function clearParkedState(): void {
  for (const [owner, properties] of originals) {
    for (const [key, descriptor] of properties) {
      if (descriptor) Reflect.defineProperty(owner, key, descriptor);
      else Reflect.deleteProperty(owner, key);
    }
  }
  originals.clear();
}

/**
 * A host object as a target sees it: with some members replaced, and with its changes remembered so that a crash can
 * undo them. They do reach the host, since `globalThis.x = 1` must make a bare `x` work.
 */
export function overlay<T extends object>(host: T, replacements: object, options?: { bindMethods: boolean }): T {
  const ownerOf = (key: string | symbol): object => (Object.hasOwn(replacements, key) ? replacements : host);
  const change = (key: string | symbol, apply: (owner: object) => boolean): boolean => {
    remember(ownerOf(key), key);
    return apply(ownerOf(key));
  };
  const proxy = new Proxy({} as T, {
    get(_, key) {
      const value: unknown = Reflect.get(ownerOf(key), key);
      return options?.bindMethods && typeof value === 'function' ? value.bind(host) : value;
    },
    has: (_, key) => key in ownerOf(key),
    ownKeys: () => Reflect.ownKeys(host),
    getPrototypeOf: () => Reflect.getPrototypeOf(host),
    getOwnPropertyDescriptor(_, key) {
      const descriptor = Reflect.getOwnPropertyDescriptor(ownerOf(key), key);
      return descriptor && { ...descriptor, configurable: true };
    },
    set: (_, key, value) => change(key, (owner) => Reflect.set(owner, key, value)),
    deleteProperty: (_, key) => change(key, (owner) => Reflect.deleteProperty(owner, key)),
    defineProperty: (_, key, descriptor) =>
      change(key, (owner) => Reflect.defineProperty(owner, key, { ...descriptor, configurable: true })),
  });
  overlays.add(proxy);
  return proxy;
}

/** `Object.defineProperty` for a bundle. What is put on a host object must come off again, whatever the target asks. */
export function defineProperty<T>(owner: T, key: PropertyKey, descriptor: PropertyDescriptor): T {
  const isFixed = descriptor?.configurable === false && overlays.has(owner as object);
  return Object.defineProperty(owner, key, isFixed ? { ...descriptor, configurable: true } : descriptor);
}
