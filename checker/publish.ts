import type { Range } from '../annotations/pm.js';
import type { Publish } from '../annotations/publish.js';
import { fieldOf } from '../annotations/struct.js';
import { Instance, type MechanismResult } from './instance.js';
import { isCovered } from './ranges.js';
import type { TraceFacts } from './trace-facts.js';

interface Commit {
  readonly declaration: Publish;
  readonly exposed: readonly Range[];
}

function commitsOf(declaration: Publish, facts: TraceFacts): [number, Commit][] {
  const field = fieldOf(declaration.struct, declaration.commit);
  // A copy over the whole object or a stretch of an array prepares it, and commits nothing.
  const widest = field.shape.kind === 'array' ? 16 : Math.max(16, field.size);
  return facts
    .storesTo({ struct: declaration.struct, fields: [declaration.commit] })
    .filter((store) => facts.trace.length[store] <= widest && facts.trace.changes(store))
    .map((store) => [
      store,
      { declaration, exposed: declaration.exposes(facts.objectAfter(store), facts.changeOf(store)) },
    ]);
}

/**
 * All declarations are checked together, since a commit field of an object that is itself being prepared commits
 * nothing: what it points to is exposed by the commit that exposes the object.
 */
export function checkPublishes(declarations: readonly Publish[], facts: TraceFacts): MechanismResult {
  const commits = new Map(declarations.flatMap((declaration) => commitsOf(declaration, facts)));
  const absorbed = new Set<number>();
  const instances: Instance[] = [];
  for (const [commit, { declaration, exposed }] of [...commits].sort(([a], [b]) => b - a)) {
    if (absorbed.has(commit)) continue;
    const ranges = [...exposed];
    const prepared = new Set<number>();
    for (let searched = 0; searched < ranges.length; ) {
      const stores = facts.storesLeadingTo(commit, ranges.slice(searched));
      searched = ranges.length;
      for (const store of stores) {
        if (prepared.has(store)) continue;
        prepared.add(store);
        const inner = commits.get(store);
        if (!inner) continue;
        absorbed.add(store);
        // A pointer that is copied from a live object leads to bytes that are live already.
        if (!isFollowedByCommit(inner, store, commit, commits, absorbed, facts)) ranges.push(...inner.exposed);
      }
    }
    const instance = new Instance(declaration, facts);
    const stores = [...prepared].sort((a, b) => a - b);
    for (const store of stores) {
      instance.add([store], '1 prepare', isCovered(facts.rangeOf(store), ranges) ? 'hidden' : 'checked');
    }
    instance.add([commit], '2 commit', 'last');
    instance.requireOrder(stores, commit, 'a commit can persist before the bytes that it exposes', 'later');
    if (!facts.model.isAtomic(commit)) {
      instance.violate({
        rule: 'atomicity',
        title: 'a commit store is not one aligned word, so it can tear',
        blame: commit,
      });
    }
    if (stores.length > 0) instance.planBefore(commit);
    instance.planAfter(commit);
    instance.finished = true;
    instances.push(instance);
  }
  return { instances: instances.reverse(), bookkeeping: [] };
}

/** Whether what an inner pointer leads to was published on its own, between its preparation and that pointer. */
function isFollowedByCommit(
  inner: Commit,
  innerStore: number,
  outer: number,
  commits: ReadonlyMap<number, Commit>,
  absorbed: ReadonlySet<number>,
  facts: TraceFacts,
): boolean {
  const [first] = facts.storesLeadingTo(outer, inner.exposed);
  if (first === undefined) return false;
  for (let store = first + 1; store < innerStore; store++) {
    const other = commits.get(store);
    if (other && !absorbed.has(store) && isCovered(facts.rangeOf(first), other.exposed)) return true;
  }
  return false;
}
