import { OK, type Outcome, type Session, UNSUPPORTED } from '../../contract/domain.js';
import { catchingErrno, errnoOf, meansUnsupported } from '../errno.js';
import type { AnyStore } from './contract.js';
import { readRange, readValue } from './observe.js';
import type { KeyValueOperation } from './operation.js';
import type { KeyValueState } from './state.js';
import { bytesOf } from './value.js';

export class KeyValueSession implements Session<KeyValueOperation> {
  /** The pairs that the last call read. */
  result: KeyValueState | undefined;

  constructor(private readonly store: AnyStore) {}

  forThread(): KeyValueSession {
    return new KeyValueSession(this.store);
  }

  apply(operation: KeyValueOperation): Outcome {
    const { kind } = operation;
    this.result = undefined;
    if (kind !== 'mount' && kind !== 'unmount' && !this.store[kind]) return UNSUPPORTED;
    try {
      if (operation.mayFail) catchingErrno(() => this.call(operation));
      else this.call(operation);
      return OK;
    } catch (error) {
      const errno = errnoOf(error);
      return meansUnsupported(errno) ? UNSUPPORTED : errno;
    }
  }

  private call(operation: KeyValueOperation): unknown {
    const { store } = this;
    switch (operation.kind) {
      case 'put':
        return store.put(operation.key, bytesOf(operation));
      case 'delete':
        return store.delete?.(operation.key);
      case 'transaction':
        return store.transaction?.(
          operation.writes.map((write) =>
            write.kind === 'put'
              ? { kind: 'put', key: write.key, value: bytesOf(write) }
              : { kind: 'delete', key: write.key },
          ),
        );
      case 'sync':
        return store.sync?.();
      case 'background':
        return store.background?.();
      case 'unmount':
        return store.unmount ? store.unmount() : store.sync?.();
      case 'get': {
        const value = readValue(store, operation.key);
        this.result = { pairs: new Map(value === undefined ? [] : [[operation.key, value]]) };
        return undefined;
      }
      case 'scan':
        this.result = readRange(store, operation.first, operation.last);
        return undefined;
      case 'mount':
        return undefined;
    }
  }
}
