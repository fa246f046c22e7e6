import type { Rebuilt } from '../annotations/rebuilt.js';
import { Instance, type MechanismResult } from './instance.js';
import type { TraceFacts } from './trace-facts.js';

/** One instance for each operation's stores to the fields, and one for each checkpoint. */
export function checkRebuilt(declaration: Rebuilt, facts: TraceFacts): MechanismResult {
  const { checkpoint, fields } = declaration;
  const stores = facts
    .storesTo(declaration)
    // A copy that also writes other fields is not left to recovery.
    .filter((store) => !fields || facts.types.fieldsOf(store).every(({ name }) => fields.some((own) => own === name)))
    .filter((store) => declaration.when?.(facts.objectAfter(store), facts.trace.address[store]) ?? true);
  const instances: Instance[] = [];
  for (let first = 0, next = 0; first < stores.length; first = next) {
    const { end } = facts.operationOf(stores[first]);
    while (next < stores.length && stores[next] < end) next++;
    const own = stores.slice(first, next);
    const instance = new Instance(declaration, facts);
    instance.add(own, '1 unflushed', 'plain');
    // Every return is tested with all and with none of them. These two test the claim on a mix.
    const changes = own.filter((store) => facts.trace.changes(store));
    for (const lost of new Set([...changes.slice(0, 1), ...changes.slice(-1)])) {
      instance.plans.push({ time: end - 1, anchor: lost, lost });
    }
    instance.finished = true;
    instances.push(instance);
  }

  const isRebuilt = new Set(stores);
  for (const mark of checkpoint ? facts.storesTo(checkpoint) : []) {
    if (!facts.trace.changes(mark)) continue;
    const ranges = checkpoint?.covers?.(facts.objectAfter(mark), facts.changeOf(mark));
    const { start } = facts.operationOf(mark);
    const covered = ranges
      ? facts.storesLeadingTo(mark, ranges).filter((store) => isRebuilt.has(store))
      : stores.filter((store) => store < mark && facts.model.persistTimeOf(store) >= start);
    const instance = new Instance(declaration, facts);
    instance.add(covered, '1 unflushed', 'plain');
    instance.add([mark], '2 checkpoint', 'last');
    instance.requireOrder(
      covered,
      mark,
      'a checkpoint can persist before the fields that it stops rebuilding',
      'later',
    );
    instance.planBefore(mark);
    instance.planAfter(mark);
    instance.finished = true;
    instances.push(instance);
  }
  return { instances, bookkeeping: stores, leftUnflushed: stores };
}
