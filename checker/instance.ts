import type { Mechanism } from '../annotations/mechanism.js';
import type { TraceFacts } from './trace-facts.js';

/**
 * - `hidden`: recovery ignores or undoes the store until the instance commits.
 * - `plain`: the mechanism covers it, though it may take effect at once.
 * - `last`: it ends the instance, so it is covered only if it is durable before whatever comes next.
 * - `checked`: the invariants apply to it, but it is explored all the same.
 */
export type Part = 'hidden' | 'plain' | 'last' | 'checked';

/** What a store does for a journal or a log: it writes an `entry`, or it is there to `reserve` room for one. */
export type LogRole = 'entry' | 'reserve';

export interface Member {
  readonly store: number;
  /** Such as `2 log`: the phase's number and name. */
  readonly phase: string;
  readonly part: Part;
  readonly logRole?: LogRole;
}

export interface Violation {
  readonly rule: string;
  /** Free of addresses and values: with `blame`, it tells one root cause from another. */
  readonly title: string;
  readonly detail?: string;
  /** The store that stays the same wherever this fault shows. */
  readonly blame: number;
  /** For a broken order, the store that should have been durable, and the one that did not wait for it. */
  readonly earlier?: number;
  readonly later?: number;
}

/** A crash plan of the mechanism's own: every store before `time` is kept, but for one that is lost or torn. */
export interface OwnPlan {
  readonly time: number;
  /** The plan is dropped if another mechanism hides this store, since that one's commit then decides. */
  readonly anchor: number;
  /** It leaves a job half done, which an outer mechanism's recovery has to cope with too, so it is never dropped. */
  readonly isHalfway?: boolean;
  readonly lost?: number;
  readonly torn?: number;
  /** Whether `torn` loses its first line, and not its last. */
  readonly tornAt?: 'start' | 'middle';
}

/** Two cache lines. */
const BYTES_WITHOUT_A_MIDDLE = 128;
const MAX_PLANS_BETWEEN = 6;

/** One use of a mechanism, such as a transaction. */
export class Instance {
  readonly members: Member[] = [];
  readonly violations: Violation[] = [];
  readonly plans: OwnPlan[] = [];
  /** An instance that never reaches its last phase protects nothing. */
  finished = false;

  constructor(
    readonly mechanism: Mechanism,
    private readonly facts: TraceFacts,
  ) {}

  add(stores: Iterable<number>, phase: string, part: Part, logRole?: LogRole): void {
    for (const store of stores) this.members.push({ store, phase, part, logRole });
  }

  violate(violation: Violation): void {
    const { title, blame } = violation;
    if (!this.violations.some((known) => known.title === title && known.blame === blame)) {
      this.violations.push(violation);
    }
  }

  /** The ordering invariant: each of `earlier` is durable before `later` can be. Stores that change nothing are free. */
  requireOrder(earlier: Iterable<number>, later: number, title: string, blamed: 'earlier' | 'later'): void {
    let culprit: number | undefined;
    for (const store of earlier) {
      if (store !== later && !this.facts.model.ordered(store, later) && this.facts.trace.changes(store))
        culprit = store;
    }
    if (culprit === undefined) return;
    this.violate({ rule: 'ordering', title, blame: blamed === 'later' ? later : culprit, earlier: culprit, later });
  }

  planBefore(store: number): void {
    this.plans.push({ time: store, anchor: store });
  }

  planAfter(store: number): void {
    this.plans.push({ time: store + 1, anchor: store });
  }

  /**
   * States in which a phase is half done: its first change alone, and all but its first, its middle or its last one, or with
   * that one torn. With all or none of a phase in an image, a recovery that does nothing would look right.
   */
  planHalfway(stores: readonly number[]): void {
    const { facts } = this;
    const changes = stores.filter((store) => facts.trace.changes(store));
    const last = changes.at(-1);
    if (last === undefined) return;
    const { start } = facts.operationOf(last);
    const first = changes.find((store) => store >= start) ?? last;
    const add = (plan: Omit<OwnPlan, 'anchor'>): number => this.plans.push({ ...plan, anchor: last, isHalfway: true });
    if (!facts.model.isAtomic(last)) add({ time: last + 1, torn: last });
    if (facts.trace.length[last] > BYTES_WITHOUT_A_MIDDLE) add({ time: last + 1, torn: last, tornAt: 'middle' });
    if (first === last) return;
    const own = changes.filter((store) => store >= first);
    const middle = own[(own.length - 1) >>> 1];
    if (middle !== first && !facts.model.ordered(middle, last)) add({ time: last + 1, lost: middle });
    add({ time: first + 1 });
    add({ time: last });
    if (!facts.model.ordered(first, last)) add({ time: last + 1, lost: first });
  }

  /** Tears the first wide store that overwrites something. Were that still in use, no whole version would show it. */
  planTornOverwrite(stores: readonly number[]): void {
    const { trace, model } = this.facts;
    const overwrites = (store: number): boolean => trace.changes(store) && trace.oldBytes(store).some(Boolean);
    const torn = stores.find((store) => !model.isAtomic(store) && overwrites(store));
    if (torn !== undefined) this.plans.push({ time: torn + 1, anchor: torn, torn, isHalfway: true });
  }

  /** States between the objects that a phase changes, each of which may be sound by itself. `starts` are in order. */
  planBetween(starts: readonly number[]): void {
    const step = Math.max(1, (starts.length - 1) / MAX_PLANS_BETWEEN);
    for (let position = 1; position < starts.length; position += step) {
      const store = starts[Math.floor(position)];
      this.plans.push({ time: store, anchor: store, isHalfway: true });
    }
  }
}

export interface MechanismResult {
  readonly instances: readonly Instance[];
  /** Stores to the mechanism's own logs and pointers, which may hold either value after a crash. */
  readonly bookkeeping: readonly number[];
  /** Stores that need no flush by the time their operation returns. */
  readonly leftUnflushed?: readonly number[];
}
