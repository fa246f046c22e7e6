import type { Range } from '../annotations/pm.js';
import type { Replication } from '../annotations/replication.js';
import { fieldOf } from '../annotations/struct.js';
import { Instance, type MechanismResult } from './instance.js';
import { contains, endOf, hex, overlaps } from './ranges.js';
import type { TraceFacts } from './trace-facts.js';

/** One update of one object: stores to its primary, then to the other copies. */
interface Update {
  readonly primary: Range;
  readonly replicas: readonly Range[];
  readonly primaryStores: number[];
  readonly replicaStores: number[];
}

class ReplicationCheck {
  private readonly claimed = new Set<number>();
  /** The latest update's stores to the replicas, by the object's lowest address. */
  private readonly lastReplicaStores = new Map<number, readonly number[]>();
  private readonly checksum: Range;

  constructor(
    private readonly replication: Replication,
    private readonly facts: TraceFacts,
  ) {
    const { offset, size } = fieldOf(replication.struct, replication.checksum);
    this.checksum = { address: offset, size };
  }

  run(): MechanismResult {
    const instances: Instance[] = [];
    for (const store of this.facts.storesOf(this.replication.struct)) {
      if (this.claimed.has(store)) continue;
      const update = this.updateFrom(store);
      const instance = update && this.check(update);
      if (instance) instances.push(instance);
    }
    return { instances, bookkeeping: [] };
  }

  private checksumOf(base: number): Range {
    return { address: base + this.checksum.address, size: this.checksum.size };
  }

  /** The copies are looked up once the primary is sealed, as a new object's size and links are not known before. */
  private copiesOf(first: number): Range[] {
    const { facts, replication } = this;
    const { struct } = replication;
    const base = facts.baseOf(first);
    const { end } = facts.operationOf(first);
    const fixedPart = { address: base, size: struct.size };
    const seal = facts
      .storesIn([this.checksumOf(base)], first, end)
      .find((store) => facts.trace.newBytes(store).some((byte) => byte !== 0));
    const pm = facts.memoryAt((seal ?? facts.storesIn([fixedPart], first, end).at(-1) ?? first) + 1);
    const others = replication.otherCopies(struct.at(pm, base));
    const size = struct.sizeAt(pm, base);
    if (others.length !== 0 && others.length !== replication.copies - 1) {
      throw new Error(`otherCopies gave ${others.length} addresses for an object with ${replication.copies} copies`);
    }
    const outside = others.find((address) => !Number.isInteger(address) || address < 0 || address + size > pm.size);
    if (outside !== undefined) throw new Error(`otherCopies gave ${outside}, which is outside the device`);
    return [base, ...others].map((address) => ({ address, size }));
  }

  private updateFrom(first: number): Update | undefined {
    const { facts, claimed } = this;
    const copies = this.copiesOf(first);
    const [primary, ...replicas] = copies;
    if (replicas.length === 0) return undefined;
    const { start, end } = facts.operationOf(first);
    // The space may have been cleared before it was viewed as this struct.
    const clearing = facts
      .storesIn([primary], start, first)
      .filter((store) => !claimed.has(store) && contains(primary, facts.rangeOf(store)));
    const update: Update = { primary, replicas, primaryStores: clearing, replicaStores: [] };
    let equal = false;
    for (const store of facts.storesIn(copies, first, end)) {
      if (overlaps(primary, facts.rangeOf(store))) {
        if (update.replicaStores.length > 0) break;
        update.primaryStores.push(store);
      } else {
        if (equal && facts.trace.changes(store)) break;
        update.replicaStores.push(store);
        equal = this.firstDifference(update, store + 1) === undefined;
      }
    }
    for (const store of [...update.primaryStores, ...update.replicaStores]) claimed.add(store);
    return update;
  }

  private firstDifference({ primary, replicas }: Update, time: number): string | undefined {
    const { bytes } = this.facts.memoryAt(time);
    const original = bytes.subarray(primary.address, endOf(primary));
    for (const replica of replicas) {
      if (Buffer.compare(original, bytes.subarray(replica.address, endOf(replica))) === 0) continue;
      const offset = original.findIndex((byte, index) => byte !== bytes[replica.address + index]);
      const field = [...this.replication.struct.fields.values()].findLast((other) => other.offset <= offset);
      return `Those at ${hex(primary.address)} and ${hex(replica.address)} first differ in ${field?.name ?? 'padding'}.`;
    }
    return undefined;
  }

  private check(update: Update): Instance | undefined {
    const { facts } = this;
    const { primary, replicas, primaryStores, replicaStores } = update;
    const changes = primaryStores.filter((store) => facts.trace.changes(store));
    const lastStore = replicaStores.at(-1) ?? primaryStores[primaryStores.length - 1];
    const difference = this.firstDifference(update, lastStore + 1);
    // One copy made equal to the others is a repair.
    if (changes.length === 0 || (replicaStores.length === 0 && !difference)) return undefined;

    const instance = new Instance(this.replication, facts);
    const seals = changes.filter((store) => overlaps(facts.rangeOf(store), this.checksumOf(primary.address)));
    const lastChange = changes[changes.length - 1];
    const inside = (store: number): boolean =>
      [primary, ...replicas].some((copy) => contains(copy, facts.rangeOf(store)));
    for (const store of primaryStores) {
      const part = seals.includes(store) || store === lastChange ? 'plain' : 'hidden';
      instance.add([store], '1 primary', inside(store) ? part : 'checked');
    }
    for (const store of replicaStores) instance.add([store], '2 replica', inside(store) ? 'last' : 'checked');

    if (difference) {
      const title = 'the copies of a replicated object end up different';
      instance.violate({ rule: 'data', title, detail: difference, blame: lastStore });
    }
    const firstReplicaStore = replicaStores.find((store) => facts.trace.changes(store));
    if (firstReplicaStore !== undefined) {
      instance.requireOrder(
        changes,
        firstReplicaStore,
        'a replica can be overwritten before its primary has persisted',
        'later',
      );
      if (seals.length === 0) {
        const title = "a replica is overwritten before its primary's checksum is stored";
        instance.violate({
          rule: 'ordering',
          title,
          blame: firstReplicaStore,
          earlier: lastChange,
          later: firstReplicaStore,
        });
      }
      this.planTear(
        instance,
        replicaStores.filter((store) => facts.trace.changes(store)),
      );
    }
    this.requireWholeReplicas(instance, update, changes[0]);
    this.planTear(instance, changes);
    for (const store of new Set([...seals.filter((seal) => !this.isClearing(seal)), lastChange]))
      instance.planAfter(store);
    instance.finished = true;
    return instance;
  }

  private isClearing(store: number): boolean {
    return this.facts.trace.newBytes(store).every((byte) => byte === 0);
  }

  /** While the primary is torn, recovery needs what the update before this one put in the replicas. */
  private requireWholeReplicas(instance: Instance, update: Update, firstChange: number): void {
    const object = Math.min(update.primary.address, ...update.replicas.map((replica) => replica.address));
    const flying = (this.lastReplicaStores.get(object) ?? []).filter(
      (store) => !overlaps(update.primary, this.facts.rangeOf(store)) && !this.facts.model.ordered(store, firstChange),
    );
    instance.add(flying, '2 replica', 'checked');
    instance.requireOrder(
      flying,
      firstChange,
      'a primary can be changed again before its replica has persisted',
      'earlier',
    );
    this.lastReplicaStores.set(object, update.replicaStores);
  }

  /** A copy with all but the last of its changes. */
  private planTear(instance: Instance, changes: readonly number[]): void {
    const last = changes[changes.length - 1];
    const plan = { anchor: last, isHalfway: true };
    if (!this.facts.model.isAtomic(last)) instance.plans.push({ ...plan, time: last + 1, torn: last });
    else if (changes.length > 1) instance.plans.push({ ...plan, time: last });
  }
}

export function checkReplication(replication: Replication, facts: TraceFacts): MechanismResult {
  return new ReplicationCheck(replication, facts).run();
}
