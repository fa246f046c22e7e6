import type { Range } from '../annotations/pm.js';
import type { Publish } from '../annotations/publish.js';
import { fieldOf } from '../annotations/struct.js';
import { Instance, type MechanismResult } from './instance.js';
import { isCovered, overlaps } from './ranges.js';
import type { TraceFacts } from './trace-facts.js';

/** A store to a commit field. */
interface Commit {
  readonly store: number;
  readonly declaration: Publish;
  readonly exposed: readonly Range[];
}

/** All that a commit exposes, and the stores that prepared it. */
interface Preparation {
  readonly ranges: readonly Range[];
  readonly stores: ReadonlySet<number>;
}

function commitsOf(declaration: Publish, facts: TraceFacts): Commit[] {
  const field = fieldOf(declaration.struct, declaration.commit);
  // A copy over the whole object or a stretch of an array prepares it, and commits nothing.
  const widest = field.shape.kind === 'array' ? 16 : Math.max(16, field.size);
  return facts
    .storesTo({ struct: declaration.struct, fields: [declaration.commit] })
    .filter((store) => facts.trace.length[store] <= widest)
    .map((store) => ({
      store,
      declaration,
      exposed: declaration.exposes(facts.objectAfter(store), facts.changeOf(store)),
    }));
}

/**
 * All declarations are checked together, since a commit field of an object that is itself being prepared commits
 * nothing: what it points to is exposed by the commit that exposes the object.
 */
class PublishWalk {
  private readonly commits: Commit[];
  /** By event, the position of its commit plus one. */
  private readonly positions: Int32Array;
  /** Stores that prepare something for a later commit of their own operation. */
  private readonly prepared: Uint8Array;
  /** Stores still in flight when a later operation exposed their bytes. Such a one may have been a commit itself. */
  private readonly inherited = new Set<number>();

  constructor(
    declarations: readonly Publish[],
    private readonly facts: TraceFacts,
  ) {
    this.commits = declarations.flatMap((one) => commitsOf(one, facts)).sort((a, b) => a.store - b.store);
    this.prepared = new Uint8Array(facts.trace.count);
    this.positions = new Int32Array(facts.trace.count);
    for (let index = 0; index < this.commits.length; index++) this.positions[this.commits[index].store] = index + 1;
  }

  /** Latest first, so that a commit is reached only if no later one has shown it to be a preparation. */
  run(): MechanismResult {
    const instances: Instance[] = [];
    for (let index = this.commits.length - 1; index >= 0; index--) {
      const commit = this.commits[index];
      if (!this.mayCommit(commit)) continue;
      let preparation = this.preparationOf(commit, []);
      const hasInnerCommits = preparation.ranges.length > commit.exposed.length;
      const live = hasInnerCommits ? this.publishedBefore(index, preparation) : [];
      if (live.length > 0) preparation = this.preparationOf(commit, live);
      const { start } = this.facts.operationOf(commit.store);
      for (const store of preparation.stores) {
        if (store >= start) this.prepared[store] = 1;
        else this.inherited.add(store);
      }
      const instance = this.instanceOf(commit, preparation);
      if (instance.violations.length === 0 || !this.inherited.has(commit.store)) instances.push(instance);
    }
    return { instances: instances.reverse(), bookkeeping: [] };
  }

  private mayCommit({ store }: Commit): boolean {
    return this.prepared[store] === 0 && this.facts.trace.changes(store);
  }

  /** Follows the commit fields of prepared objects, but not into what is `live` already. */
  private preparationOf(commit: Commit, live: readonly Range[]): Preparation {
    const ranges = [...commit.exposed];
    const stores = new Set<number>();
    for (let searched = 0; searched < ranges.length; ) {
      const found = this.facts.storesLeadingTo(commit.store, ranges.slice(searched));
      searched = ranges.length;
      for (const store of found) {
        if (stores.has(store)) continue;
        stores.add(store);
        if (this.positions[store] === 0) continue;
        const inner = this.commits[this.positions[store] - 1].exposed;
        ranges.push(...inner.filter((range) => !live.some((other) => overlaps(range, other))));
      }
    }
    return { ranges, stores };
  }

  /** What the operation's earlier commits have exposed, if they are no part of this preparation. */
  private publishedBefore(index: number, { stores }: Preparation): Range[] {
    const { commits } = this;
    const { start } = this.facts.operationOf(commits[index].store);
    const live: Range[] = [];
    for (let other = index - 1; other >= 0 && commits[other].store >= start; other--) {
      if (!stores.has(commits[other].store) && this.mayCommit(commits[other])) live.push(...commits[other].exposed);
    }
    return live;
  }

  private instanceOf({ store: commit, declaration }: Commit, preparation: Preparation): Instance {
    const { facts } = this;
    const instance = new Instance(declaration, facts);
    const stores = [...preparation.stores].sort((a, b) => a - b);
    for (const store of stores) {
      const mayHaveCommitted = this.inherited.has(store) && this.positions[store] !== 0 && facts.trace.changes(store);
      const isHidden = !mayHaveCommitted && isCovered(facts.rangeOf(store), preparation.ranges);
      instance.add([store], '1 prepare', isHidden ? 'hidden' : 'checked');
    }
    instance.add([commit], '2 commit', 'last');
    instance.requireOrder(stores, commit, 'a commit can persist before the bytes that it exposes', 'later');
    if (!facts.model.isAtomic(commit)) {
      const title = 'a commit store is not one aligned word, so it can tear';
      instance.violate({ rule: 'atomicity', title, blame: commit });
    }
    instance.planHalfway(stores);
    instance.planTornOverwrite(stores);
    if (stores.length > 0) instance.planBefore(commit);
    instance.planAfter(commit);
    instance.finished = true;
    return instance;
  }
}

export function checkPublishes(declarations: readonly Publish[], facts: TraceFacts): MechanismResult {
  return new PublishWalk(declarations, facts).run();
}
