import type { Checkpoint, Rebuilt } from '../annotations/rebuilt.js';
import type { AnyView } from '../annotations/view.js';
import { Instance, type MechanismResult } from './instance.js';
import type { TraceFacts } from './trace-facts.js';

function rebuiltStores(declaration: Rebuilt, facts: TraceFacts): number[] {
  const { fields } = declaration;
  // A copy that also writes other fields is not left to recovery.
  const writesOnlyThem = (store: number): boolean =>
    !fields || facts.types.fieldsOf(store).every(({ name }) => fields.some((own) => own === name));
  return facts
    .storesTo(declaration)
    .filter(writesOnlyThem)
    .filter((store) => declaration.when?.(facts.objectAfter(store), facts.trace.address[store]) ?? true);
}

/** Every return is tested with all and with none of an operation's stores. These plans test the claim on the rest. */
function instanceOfOperation(declaration: Rebuilt, facts: TraceFacts, stores: readonly number[]): Instance {
  const { trace } = facts;
  const instance = new Instance(declaration, facts);
  instance.add(stores, '1 unflushed', 'plain');
  const changes = stores.filter((store) => trace.changes(store));
  const { end } = facts.operationOf(stores[0]);
  for (const lost of new Set([...changes.slice(0, 1), ...changes.slice(-1)])) {
    instance.plans.push({ time: end - 1, anchor: lost, lost });
  }
  instance.planHalfway(changes);
  // A value that the operation takes back, such as a held lock, is in no state at its return.
  const lastAt = new Map(changes.map((store) => [trace.address[store], store]));
  const passing = changes.find((store) => lastAt.get(trace.address[store]) !== store);
  if (passing !== undefined) instance.planAfter(passing);
  instance.finished = true;
  return instance;
}

function checkpointInstances(
  declaration: Rebuilt,
  checkpoint: Checkpoint<AnyView>,
  facts: TraceFacts,
  stores: readonly number[],
): Instance[] {
  const isRebuilt = new Set(stores);
  const marks = facts.storesTo(checkpoint).filter((mark) => facts.trace.changes(mark));
  return marks.map((mark) => {
    const ranges = checkpoint.covers?.(facts.objectAfter(mark), facts.changeOf(mark));
    const { start } = facts.operationOf(mark);
    const covered = ranges
      ? facts.storesLeadingTo(mark, ranges).filter((store) => isRebuilt.has(store))
      : stores.filter((store) => store < mark && facts.model.persistTimeOf(store) >= start);
    const instance = new Instance(declaration, facts);
    instance.add(covered, '1 unflushed', 'plain');
    instance.add([mark], '2 checkpoint', facts.model.isAtomic(mark) ? 'last' : 'checked');
    const title = 'a checkpoint can persist before the fields that it stops rebuilding';
    instance.requireOrder(covered, mark, title, 'later');
    instance.planBefore(mark);
    instance.planAfter(mark);
    instance.finished = true;
    return instance;
  });
}

/** One instance for each operation's stores to the fields, and one for each checkpoint. */
export function checkRebuilt(declaration: Rebuilt, facts: TraceFacts): MechanismResult {
  const stores = rebuiltStores(declaration, facts);
  const instances: Instance[] = [];
  for (let first = 0, next = 0; first < stores.length; first = next) {
    const { end } = facts.operationOf(stores[first]);
    while (next < stores.length && stores[next] < end) next++;
    instances.push(instanceOfOperation(declaration, facts, stores.slice(first, next)));
  }
  const { checkpoint } = declaration;
  const checkpoints = checkpoint ? checkpointInstances(declaration, checkpoint, facts, stores) : [];
  return { instances: [...instances, ...checkpoints], bookkeeping: stores, leftUnflushed: stores };
}
