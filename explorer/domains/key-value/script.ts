import { type KeyValueOperation, type KeyValueWorkload, MAX_KEY, MIN_KEY, WORD_VALUE_BYTES } from './operation.js';
import { MAX_VERSION } from './value.js';

const WRITING_KINDS: ReadonlySet<string> = new Set(['put', 'delete', 'sync', 'background']);

/** Numbers the puts of each key, so that every overwrite changes the value. */
export class Versions {
  private readonly latest = new Map<number, number>();

  /** The highest version is left to the probe. */
  next(key: number): number {
    return ((this.latest.get(key) ?? 0) % (MAX_VERSION - 1)) + 1;
  }

  note(key: number, version: number): void {
    this.latest.set(key, version);
  }
}

/** Builds a workload. */
export class Script {
  readonly operations: KeyValueOperation[] = [];
  private readonly versions = new Versions();

  constructor(private readonly smallDevice: boolean = false) {}

  /** On the small device, any write may run out of space. */
  add(operation: KeyValueOperation): this {
    const { kind } = operation;
    if (kind === 'put') this.versions.note(operation.key, operation.version);
    const mayFail = this.smallDevice && WRITING_KINDS.has(kind);
    this.operations.push(mayFail ? { ...operation, mayFail } : operation);
    return this;
  }

  put(key: number, length: number = WORD_VALUE_BYTES, version: number = this.versions.next(key)): this {
    return this.add({ kind: 'put', key, length, version });
  }

  delete(key: number): this {
    return this.add({ kind: 'delete', key });
  }

  get(key: number): this {
    return this.add({ kind: 'get', key });
  }

  scan(first: number = MIN_KEY, last: number = MAX_KEY): this {
    return this.add({ kind: 'scan', first, last });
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
