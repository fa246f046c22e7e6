import type { KeyValueWrite, Pm, TransactionalStore } from 'afterimage';
import { Header } from './layout.js';
import { type Plan, StorageNode, type Writes } from './node.js';

/** Two owners, of the even keys and of the odd ones, and a passive node with a replica of both. A call is a message. */
export class Cluster implements TransactionalStore {
  /** After a takeover the passive node is the one owner, and has no replica. */
  private readonly owners: readonly StorageNode[];
  private readonly passive: StorageNode | undefined;

  /** With `ownersFail`, only the passive node comes back once the owners have served. */
  constructor(pm: Pm, ownersFail: boolean) {
    const quarter = pm.size / 4;
    const [first, second, third] = [0, 1, 2].map((index) => Header.at(pm, index * quarter));
    const passive = new StorageNode(third, 2 * quarter, 0);
    if (ownersFail && third.hasServed) {
      this.owners = [passive];
      return;
    }
    this.owners = [first, second].map((header) => new StorageNode(header, quarter, first.decided));
    this.passive = passive;
    this.catchUp(passive);
    if (!ownersFail) return;
    third.hasServed = 1;
    pm.persist(third, 'hasServed');
  }

  /** A crash may have come between a commit and its replication. */
  private catchUp(passive: StorageNode): void {
    const copies = new Map(passive.pairs());
    const missed = new Map<number, Uint8Array | undefined>();
    for (const owner of this.owners) {
      for (const [key, value] of owner.pairs()) {
        const copy = copies.get(key);
        if (!copy || Buffer.compare(copy, value) !== 0) missed.set(key, value);
        copies.delete(key);
      }
    }
    for (const key of copies.keys()) missed.set(key, undefined);
    passive.commitAlone(passive.plan(missed));
  }

  private ownerOf(key: number): StorageNode {
    return this.owners[key % this.owners.length];
  }

  get(key: number): Uint8Array | undefined {
    return this.ownerOf(key).get(key);
  }

  scan(first: number, last: number): [number, Uint8Array][] {
    const pairs = this.owners.flatMap((owner) => owner.pairs());
    return pairs.filter(([key]) => first <= key && key <= last).sort(([a], [b]) => a - b);
  }

  put(key: number, value: Uint8Array): void {
    this.transaction([{ kind: 'put', key, value }]);
  }

  delete(key: number): void {
    this.transaction([{ kind: 'delete', key }]);
  }

  transaction(list: readonly KeyValueWrite[]): void {
    const writes: Writes = new Map(list.map((write) => [write.key, write.kind === 'put' ? write.value : undefined]));
    const plans = this.collectVotes(writes);
    const participants = [...plans].filter(([node, { draft }]) => node !== this.passive && draft.changes.size > 0);
    if (participants.length > 1) this.commitTogether(participants);
    else for (const [node, plan] of participants) node.commitAlone(plan);
    this.passive?.commitAlone(plans.get(this.passive) as Plan);
  }

  private collectVotes(writes: Writes): Map<StorageNode, Plan> {
    const plans = new Map<StorageNode, Plan>();
    try {
      for (const owner of this.owners)
        plans.set(owner, owner.plan(new Map([...writes].filter(([key]) => this.ownerOf(key) === owner))));
      if (this.passive) plans.set(this.passive, this.passive.plan(writes));
    } catch (error) {
      for (const [node, { taken }] of plans) node.release(taken);
      throw error;
    }
    return plans;
  }

  /** The first owner coordinates, and its durable decision is the commit. */
  private commitTogether(participants: readonly [StorageNode, Plan][]): void {
    const { header } = this.owners[0];
    const id = header.decided + 1;
    for (const [node, plan] of participants) node.log(plan, id);
    header.decided = id;
    header.$pm.persist(header, 'decided');
    for (const [node, plan] of participants) node.finish(plan);
  }

  audit(): void {
    const [held, copies] = [this.scan(0, 2 ** 32), this.passive?.pairs()];
    const isCopy = ([key, value]: [number, Uint8Array], index: number): boolean =>
      key === held[index][0] && Buffer.compare(value, held[index][1]) === 0;
    if (copies && (copies.length !== held.length || !copies.every(isCopy)))
      throw new Error('the replica differs from the owners');
  }
}
