import type { PersistBefore, StoreSelection } from '../annotations/persist-before.js';
import type { AnyView } from '../annotations/view.js';
import { Instance, type MechanismResult } from './instance.js';
import type { TraceFacts } from './trace-facts.js';

type Select = (selection: StoreSelection<AnyView>) => readonly number[];

/** Rules often share a selection, and reading memory at each of its stores is the costly part. */
function selector(facts: TraceFacts): Select {
  const known = new Map<StoreSelection<AnyView>, readonly number[]>();
  return (selection) => {
    const stores =
      known.get(selection) ??
      facts
        .storesTo(selection)
        .filter((store) => selection.when?.(facts.objectAfter(store), facts.changeOf(store)) ?? true);
    known.set(selection, stores);
    return stores;
  };
}

/** Each later store that has something to wait for, with that. */
function pairsOf(rule: PersistBefore, facts: TraceFacts, select: Select): Map<number, number[]> {
  const candidates = rule.earlier && select(rule.earlier);
  const isCandidate = candidates && new Set(candidates);
  const pairs = new Map<number, number[]>();
  let waiting: number[] = [];
  let taken = 0;
  for (const later of select(rule.later)) {
    if (!facts.trace.changes(later)) continue;
    let earlier: number[];
    if (rule.within) {
      const ranges = rule.within(facts.objectAfter(later), facts.changeOf(later));
      earlier = facts.storesLeadingTo(later, ranges).filter((store) => isCandidate?.has(store) ?? true);
    } else {
      for (; candidates && candidates[taken] < later; taken++) waiting.push(candidates[taken]);
      const { start } = facts.operationOf(later);
      earlier = waiting.filter((store) => facts.model.persistTimeOf(store) >= start);
      waiting = earlier.filter((store) => facts.model.persistTimeOf(store) > later);
    }
    if (earlier.length > 0) pairs.set(later, earlier);
  }
  return pairs;
}

/** All rules are checked together, since a store that has to wait under one is not harmless under another. */
export function checkPersistBefore(rules: readonly PersistBefore[], facts: TraceFacts): MechanismResult {
  const select = selector(facts);
  const hasToWait = new Set(rules.flatMap((rule) => select(rule.later)));
  const instances: Instance[] = [];
  const start = (rule: PersistBefore, earlier: readonly number[]): Instance => {
    const instance = new Instance(rule, facts);
    for (const store of earlier) instance.add([store], '1 earlier', hasToWait.has(store) ? 'checked' : 'plain');
    instance.finished = true;
    instances.push(instance);
    return instance;
  };
  for (const rule of rules) {
    const pairs = pairsOf(rule, facts, select);
    for (const [later, earlier] of pairs) {
      const instance = start(rule, earlier);
      instance.add([later], '2 later', 'checked');
      instance.requireOrder(earlier, later, 'a store can persist before one that is declared to precede it', 'later');
      instance.planHalfway(earlier);
      instance.planBefore(later);
    }
    // Deferred work may still be pending when the trace ends, and what nothing depends on yet is just as harmless.
    const paired = new Set([...pairs.values()].flat());
    const alone = rule.earlier
      ? select(rule.earlier).filter((store) => !paired.has(store) && !hasToWait.has(store))
      : [];
    if (alone.length > 0) start(rule, alone);
  }
  return { instances, bookkeeping: [] };
}
