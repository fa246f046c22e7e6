import type { Key, KeySpace } from './keys.js';
import { type KeyValueOperation, type KeyValueWorkload, WORD_VALUE_BYTES, writesOf } from './operation.js';
import { MAX_VERSION } from './value.js';

const WRITING_KINDS: ReadonlySet<string> = new Set(['put', 'delete', 'transaction', 'sync', 'background']);

/** Numbers the puts of each key, so that every overwrite changes the value. */
export class Versions {
  private readonly latest = new Map<Key, number>();

  /** The highest version is left to the probe. */
  next(key: Key): number {
    return ((this.latest.get(key) ?? 0) % (MAX_VERSION - 1)) + 1;
  }

  note(key: Key, version: number): void {
    this.latest.set(key, version);
  }
}

/** Builds a workload. A number given for a key stands for that key of the space. */
export class Script {
  readonly operations: KeyValueOperation[] = [];
  private readonly versions = new Versions();

  constructor(
    readonly keys: KeySpace,
    private readonly smallDevice: boolean = false,
  ) {}

  /** On the small device, any write may run out of space. */
  add(operation: KeyValueOperation): this {
    for (const write of writesOf(operation)) if (write.kind === 'put') this.versions.note(write.key, write.version);
    const mayFail = this.smallDevice && WRITING_KINDS.has(operation.kind);
    this.operations.push(mayFail ? { ...operation, mayFail } : operation);
    return this;
  }

  put(given: Key, length: number = WORD_VALUE_BYTES, version?: number): this {
    const key = this.keys.keyOf(given);
    return this.add({ kind: 'put', key, length, version: version ?? this.versions.next(key) });
  }

  delete(key: Key): this {
    return this.add({ kind: 'delete', key: this.keys.keyOf(key) });
  }

  /** Makes one operation of the puts and deletes that `write` adds. */
  transaction(write: () => unknown): this {
    const start = this.operations.length;
    write();
    const writes = this.operations.splice(start).flatMap(({ mayFail, ...operation }) => writesOf(operation));
    return this.add({ kind: 'transaction', writes });
  }

  get(key: Key): this {
    return this.add({ kind: 'get', key: this.keys.keyOf(key) });
  }

  scan(first: Key = this.keys.least, last: Key = this.keys.greatest): this {
    return this.add({ kind: 'scan', first: this.keys.keyOf(first), last: this.keys.keyOf(last) });
  }

  sync(): this {
    return this.add({ kind: 'sync' });
  }

  background(steps = 1): this {
    for (let step = 0; step < steps; step++) this.add({ kind: 'background' });
    return this;
  }

  remount(): this {
    return this.add({ kind: 'unmount' }).add({ kind: 'mount' });
  }

  build(): Omit<KeyValueWorkload, 'name'> {
    return { operations: this.operations, ...(this.smallDevice && { smallDevice: true }) };
  }
}

/** Leaves out the calls that a store lacks. One without `delete` gets none in a transaction either. */
export function onlyWith(methods: ReadonlySet<string>, operations: readonly KeyValueOperation[]): KeyValueOperation[] {
  return operations
    .filter(({ kind }) => methods.has(kind) || kind === 'mount' || kind === 'unmount')
    .map((operation) =>
      operation.kind === 'transaction'
        ? { ...operation, writes: operation.writes.filter(({ kind }) => methods.has(kind)) }
        : operation,
    );
}
