import type { Mechanism } from '../annotations/mechanism.js';
import type { Instance, Member, OwnPlan } from './instance.js';
import { checkMechanisms } from './mechanisms.js';
import type { TraceFacts } from './trace-facts.js';

export interface Tag extends Member {
  readonly instance: Instance;
}

const PROTECTED = 1;
const SUSPECT = 2;
const BOOKKEEPING = 4;
const LEFT_UNFLUSHED = 8;

/** A trace whose stores are tagged with the phases of mechanisms, and known to be protected or not. */
export class TaggedTrace {
  readonly instances: readonly Instance[];
  /** The mechanisms' own crash plans, in order of time. */
  readonly plans: readonly OwnPlan[];
  private readonly flags: Uint8Array;
  /** Built when first asked for: planning needs only the flags. */
  private tags: Map<number, Tag[]> | undefined;

  /** `isDurable` says whether the operation with this index promises durability on return. */
  constructor(
    readonly facts: TraceFacts,
    mechanisms: readonly Mechanism[],
    private readonly isDurable: (operationIndex: number) => boolean,
  ) {
    const results = checkMechanisms(mechanisms, facts);
    this.flags = new Uint8Array(facts.trace.count);
    this.instances = results.flatMap((result) => result.instances);
    for (const result of results) {
      for (const store of result.bookkeeping) this.flags[store] |= BOOKKEEPING;
      for (const store of result.leftUnflushed ?? []) this.flags[store] |= LEFT_UNFLUSHED;
    }
    // For each store, how many times sound instances hide it.
    const hidings = new Int32Array(facts.trace.count);
    const sound = this.instances.map((instance) => this.isSound(instance));
    for (const [index, instance] of this.instances.entries()) this.mark(instance, sound[index], hidings);
    const plans: OwnPlan[] = [];
    for (const [index, instance] of this.instances.entries()) {
      for (const plan of instance.plans) {
        const hiders = plan.isHalfway ? 0 : hidings[plan.anchor];
        const hides = ({ store, part }: Member): boolean => store === plan.anchor && part === 'hidden';
        if (hiders === 0 || (sound[index] && instance.members.filter(hides).length === hiders)) plans.push(plan);
      }
    }
    this.plans = plans.sort((a, b) => a.time - b.time);
  }

  private isSound({ finished, violations, members }: Instance): boolean {
    const { facts } = this;
    const isDurableInTime = (store: number): boolean =>
      !this.isDurable(facts.operationIndexOf(store)) || facts.model.persistTimeOf(store) < facts.operationOf(store).end;
    return (
      finished &&
      violations.length === 0 &&
      members.every(({ store, part }) => part !== 'last' || isDurableInTime(store))
    );
  }

  private mark({ members, violations }: Instance, isSound: boolean, hidings: Int32Array): void {
    const last = members.filter(({ part }) => part === 'last').map(({ store }) => store);
    for (const { store, part } of members) {
      if (violations.length > 0) this.flags[store] |= SUSPECT;
      if (!isSound || part === 'checked') continue;
      if (part === 'hidden') hidings[store]++;
      if (part !== 'last' || this.isWaitedFor(store, last)) this.flags[store] |= PROTECTED;
    }
  }

  /** What follows an instance may rely on it, and no declaration says so. Unless it waits, the pair is explored. */
  private isWaitedFor(store: number, siblings: readonly number[]): boolean {
    const { facts } = this;
    const durableAt = facts.model.persistTimeOf(store);
    const overtaker = facts.nextChangeAfter(
      store,
      (other) => other < durableAt && (siblings.includes(other) || facts.model.ordered(store, other)),
    );
    return overtaker === undefined || durableAt <= overtaker;
  }

  tagsOf(store: number): readonly Tag[] {
    if (!this.tags) {
      this.tags = new Map();
      for (const instance of this.instances) {
        for (const member of instance.members) {
          this.tags.set(member.store, [...(this.tags.get(member.store) ?? []), { ...member, instance }]);
        }
      }
    }
    return this.tags.get(store) ?? [];
  }

  isProtected(store: number): boolean {
    return (this.flags[store] & (PROTECTED | SUSPECT)) === PROTECTED;
  }

  /** Whether it belongs to an instance that broke an invariant. */
  isSuspect(store: number): boolean {
    return (this.flags[store] & SUSPECT) !== 0;
  }

  isBookkeeping(store: number): boolean {
    return (this.flags[store] & BOOKKEEPING) !== 0;
  }

  mayStayInFlight(store: number): boolean {
    return (this.flags[store] & LEFT_UNFLUSHED) !== 0;
  }
}
