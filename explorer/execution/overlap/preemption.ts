// Two synchronous operations on one real thread: the second runs within a step of the first. If it has to wait, it
// cannot be suspended, so it is unwound, and the first goes on only to show whether the two deadlock.
import type { LockWatcher } from '../../../annotations/mutex.js';
import { deepError } from '../../../instrument/run/script.js';
import type { Gate } from '../../../tracer/medium.js';

/** Locked updates that change nothing, in a row. A wrong guess for the second costs one schedule, for the first a false alarm. */
const SPINS_OF_A_WAIT = [10_000, 64];

/** Thrown through an operation that is not to go on. */
const UNWIND = new Error('the operation was pre-empted, and cannot go on');

/** Where the two threads wait for each other. */
export interface Deadlock {
  readonly first: Error;
  readonly second: Error;
}

export class Preemption implements Gate, LockWatcher {
  deadlock: Deadlock | undefined;
  /** Set once the second has had to wait. */
  stall: { readonly place: Error; isStillWaiting(): boolean } | undefined;
  private isInSecond = false;
  /** While set, a `finally` or a `catch` can neither store nor lock. */
  private isUnwinding = false;
  private spins = 0;
  /** Whether the second has taken anything that the first could wait for. */
  private hasTaken = false;
  private readonly heldBySecond = new Set<object>();

  /** `onStep` is called at each step of the first. */
  constructor(private readonly onStep: () => void) {}

  /** Runs the second operation. `action` says whether that ended within its fuel; if not, it spins on a plain read. */
  cutIn(action: () => boolean): void {
    this.isInSecond = true;
    this.spins = 0;
    try {
      if (!action()) this.stall ??= { place: deepError(), isStillWaiting: () => false };
    } catch (error) {
      if (!this.stall) {
        this.isUnwinding = true;
        throw error;
      }
    } finally {
      this.isInSecond = false;
      this.spins = 0;
    }
    if (!this.stall) return;
    this.isUnwinding = !this.hasTaken && this.heldBySecond.size === 0;
    if (this.isUnwinding) throw UNWIND;
  }

  pass(): void {
    if (this.isUnwinding) throw UNWIND;
    if (!this.isInSecond) this.onStep();
  }

  afterLockedUpdate(isUnchanged: (() => boolean) | undefined): void {
    this.spins = isUnchanged ? this.spins + 1 : 0;
    this.hasTaken ||= this.isInSecond && !isUnchanged;
    if (isUnchanged && this.spins >= SPINS_OF_A_WAIT[Number(this.isInSecond)]) this.wait(isUnchanged);
  }

  beforeLock(mutex: object, isHeld: () => boolean): void {
    this.pass();
    if (isHeld() && (this.isInSecond ? !this.heldBySecond.has(mutex) : this.heldBySecond.has(mutex))) this.wait(isHeld);
    if (this.isInSecond) this.heldBySecond.add(mutex);
  }

  afterUnlock(mutex: object): void {
    if (this.isInSecond && !this.isUnwinding) this.heldBySecond.delete(mutex);
    this.pass();
  }

  private wait(isStillWaiting: () => boolean): void {
    // A stack is dear, and only a second that holds something can be a part of a deadlock.
    const place = (): Error => (this.hasTaken || this.heldBySecond.size > 0 ? deepError() : UNWIND);
    if (this.isInSecond) this.stall = { place: place(), isStillWaiting };
    else if (!this.stall) return;
    else if (this.stall.isStillWaiting()) this.deadlock = { first: deepError(), second: this.stall.place };
    this.isUnwinding = true;
    throw UNWIND;
  }
}
