import type { SyncThenPublish } from '../annotations/sync-then-publish.js';
import { Instance, type MechanismResult } from './instance.js';
import type { TraceFacts } from './trace-facts.js';

export function checkSyncThenPublish(declaration: SyncThenPublish, facts: TraceFacts): MechanismResult {
  const { by } = declaration;
  const instances: Instance[] = [];
  /** The changes to each file that is being prepared. */
  const prepared = new Map<string, number[]>();
  const publish = (path: string, commit: number): void => {
    const stores = prepared.get(path) ?? [];
    const instance = new Instance(declaration, facts);
    instance.add(stores, '1 prepare', 'hidden');
    instance.add([commit], '2 publish', 'checked');
    instance.requireOrder(stores, commit, 'a file can be published before it is durable', 'earlier');
    instance.planHalfway(stores);
    instance.planBefore(commit);
    instance.finished = true;
    instances.push(instance);
    prepared.delete(path);
  };
  for (const store of facts.stores) {
    const call = facts.model.callOf?.(store);
    if (!call) continue;
    const { file, type } = call;
    if (by !== 'rename' && file === by.manifest && type === 'write')
      for (const path of prepared.keys()) publish(path, store);
    else if (type === 'rename' && by === 'rename' && prepared.has(file)) publish(file, store);
    else if (type === 'rename' || type === 'remove') prepared.delete(file);
    else if (prepared.has(file)) prepared.get(file)?.push(store);
    // A later change to a file that a manifest has published, such as a hole, is in reach of recovery.
    else if ((type === 'create' || by === 'rename') && declaration.prepares(file)) prepared.set(file, [store]);
  }
  return { instances, bookkeeping: [] };
}
