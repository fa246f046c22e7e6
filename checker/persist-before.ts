import type { PersistBefore } from '../annotations/persist-before.js';
import { Instance, type MechanismResult } from './instance.js';
import type { TraceFacts } from './trace-facts.js';

export function checkPersistBefore(rule: PersistBefore, facts: TraceFacts): MechanismResult {
  const candidates = rule.earlier ? facts.storesTo(rule.earlier) : undefined;
  const isCandidate = candidates && new Set(candidates);
  const instances: Instance[] = [];
  let waiting: number[] = [];
  let taken = 0;
  for (const later of facts.storesTo(rule.later)) {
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
    if (earlier.length === 0) continue;
    const instance = new Instance(rule, facts);
    instance.add(earlier, '1 earlier', 'plain');
    instance.add([later], '2 later', 'checked');
    instance.requireOrder(earlier, later, 'a store can persist before one that is declared to precede it', 'later');
    instance.planBefore(later);
    instance.finished = true;
    instances.push(instance);
  }
  return { instances, bookkeeping: [] };
}
