// The chained hash table from keys to their histories.
import type { Pm, View } from 'afterimage';
import type { CellHeap } from '../shared/cell-heap.js';
import { WordDraft } from '../shared/word-draft.js';
import { History, Root } from './layout.js';
import type { WordUndoLog } from './undo-log.js';

const MAX_LOAD = 0.75;
const NEXT = History.offsetOf('next');

export class Table {
  readonly root: View<typeof Root>;
  count = 0;

  constructor(
    private readonly pm: Pm,
    private readonly heap: CellHeap,
    private readonly log: WordUndoLog,
  ) {
    this.root = Root.at(pm, 0);
  }

  private bucketOf(key: number): number {
    return this.root.buckets + 8 * (key % this.root.bucketCount);
  }

  find(key: number): History | undefined {
    for (let address = this.pm.readU64(this.bucketOf(key)); address !== 0; ) {
      const history = History.at(this.pm, address);
      if (history.key === key) return history;
      address = history.next;
    }
    return undefined;
  }

  all(): History[] {
    const { pm, root } = this;
    const histories: History[] = [];
    for (let bucket = 0; bucket < root.bucketCount; bucket++) {
      for (let address = pm.readU64(root.buckets + 8 * bucket); address !== 0; address = pm.readU64(address + NEXT))
        histories.push(History.at(pm, address));
    }
    return histories;
  }

  /** For a history that nothing reaches yet. */
  link(draft: WordDraft, history: History): void {
    history.next = draft.get(this.bucketOf(history.key));
    draft.set(this.bucketOf(history.key), history.$address);
  }

  unlink(draft: WordDraft, history: History): void {
    let pointer = this.bucketOf(history.key);
    while (draft.get(pointer) !== history.$address) pointer = draft.get(pointer) + NEXT;
    draft.set(pointer, draft.get(history.$address + NEXT));
  }

  /** Doubles the table if it is too full. Throws ENOSPC, with nothing changed, if there is no room for that. */
  makeRoom(): void {
    const { pm, root } = this;
    const { buckets: old, bucketCount } = root;
    if (this.count <= MAX_LOAD * bucketCount) return;
    const buckets = this.heap.take(16 * bucketCount);
    const heads = new Array<number>(2 * bucketCount).fill(0);
    const draft = new WordDraft(pm);
    for (const { $address, key } of this.all()) {
      draft.set($address + NEXT, heads[key % heads.length]);
      heads[key % heads.length] = $address;
    }
    pm.write(buckets, new Uint8Array(BigUint64Array.from(heads, BigInt).buffer));
    pm.flush(buckets, 8 * heads.length);
    draft.set(Root.offsetOf('buckets'), buckets);
    draft.set(Root.offsetOf('bucketCount'), heads.length);
    this.log.commit(draft);
    this.heap.free(old, 8 * bucketCount);
  }
}
