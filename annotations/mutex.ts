/** What runs two synchronous operations at once. It may run the other one, or end the caller's, in either call. */
export interface LockWatcher {
  beforeLock(mutex: object, isHeld: () => boolean): void;
  afterUnlock(mutex: object): void;
}

/** A mutex was misused, which no target does on purpose. */
export class MutexError extends Error {
  override readonly name = 'MutexError';
}

let watcher: LockWatcher | undefined;

export function watchLocks(next: LockWatcher | undefined): void {
  watcher = next;
}

/** A place in the queue. It is no real promise, as `await` then looks at it at once, which synchronous code never does. */
class Waiter implements PromiseLike<void> {
  readonly deadlock = new MutexError('deadlock: lock() found the mutex held, and no operation is left to unlock it');
  isAwaited = false;
  private hasTurn = false;
  private wake: (() => unknown) | undefined;

  // biome-ignore lint/suspicious/noThenProperty: it is meant to be awaited
  get then(): PromiseLike<void>['then'] {
    this.isAwaited = true;
    return ((wake: () => unknown) => {
      if (this.hasTurn) wake();
      else this.wake = wake;
    }) as PromiseLike<void>['then'];
  }

  giveTurn(): void {
    this.hasTurn = true;
    this.wake?.();
  }
}

/** A lock in volatile memory, for `threads`. It is not re-entrant. */
export class Mutex {
  private isHeld = false;
  private readonly waiters: Waiter[] = [];

  /** Waits for the mutex and takes it. Async code must `await` the call. */
  lock(): PromiseLike<void> | undefined {
    watcher?.beforeLock(this, () => this.isHeld);
    this.requireAwaited();
    if (!this.isHeld) {
      this.isHeld = true;
      return undefined;
    }
    const waiter = new Waiter();
    this.waiters.push(waiter);
    return waiter;
  }

  unlock(): void {
    if (!this.isHeld) throw new MutexError('unlock() of a mutex that is not held');
    this.requireAwaited();
    const next = this.waiters.shift();
    if (next) next.giveTurn();
    else this.isHeld = false;
    watcher?.afterUnlock(this);
  }

  private requireAwaited(): void {
    const last = this.waiters.at(-1);
    if (last && !last.isAwaited) throw last.deadlock;
  }
}
