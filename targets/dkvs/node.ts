import { Errno, type Pm, type Range } from 'afterimage';
import { CellHeap } from '../shared/cell-heap.js';
import { WordDraft } from '../shared/word-draft.js';
import { AvlTree } from './avl-tree.js';
import { HEAP_OFFSET, Header, LOG_RECORDS, RecordType, TreeNode } from './layout.js';
import { append, apply, type Fields, recover } from './redo-log.js';

/** A value of `undefined` deletes. */
export type Writes = ReadonlyMap<number, Uint8Array | undefined>;

/** A transaction's share on one node, which so far has changed only DRAM. */
export interface Plan {
  readonly draft: WordDraft;
  readonly values: Map<number, Uint8Array>;
  readonly taken: Range[];
  readonly replaced: Range[];
}

export class StorageNode {
  private readonly pm: Pm;
  private readonly heap: CellHeap;
  private readonly tree: AvlTree;

  constructor(
    readonly header: Header,
    size: number,
    decided: number,
  ) {
    this.pm = header.$pm;
    this.heap = new CellHeap(header.$address + HEAP_OFFSET, header.$address + size);
    this.tree = this.treeIn(new WordDraft(this.pm));
    recover(header, decided);
    for (const address of this.tree.inOrder()) {
      const { extent, length } = TreeNode.at(this.pm, address);
      this.heap.claim(address, TreeNode.size);
      this.heap.claim(extent, length);
    }
  }

  private treeIn(draft: WordDraft): AvlTree {
    return new AvlTree(draft, this.header.$address + Header.offsetOf('root'));
  }

  private pairAt(address: number): [number, Uint8Array] {
    const { key, extent, length } = TreeNode.at(this.pm, address);
    return [key, this.pm.bytes.subarray(extent, extent + length)];
  }

  get(key: number): Uint8Array | undefined {
    const address = this.tree.find(key);
    return address === 0 ? undefined : this.pairAt(address)[1];
  }

  pairs(): [number, Uint8Array][] {
    return this.tree.inOrder().map((address) => this.pairAt(address));
  }

  /** Its vote: it throws if there is no room, and then holds nothing. */
  plan(writes: Writes): Plan {
    const plan: Plan = { draft: new WordDraft(this.pm), values: new Map(), taken: [], replaced: [] };
    try {
      for (const [key, value] of writes) this.planWrite(plan, key, value);
      if (plan.draft.changes.size + plan.values.size >= LOG_RECORDS) throw new Errno('EOPNOTSUPP');
    } catch (error) {
      this.release(plan.taken);
      throw error;
    }
    return plan;
  }

  private planWrite({ draft, values, taken, replaced }: Plan, key: number, value: Uint8Array | undefined): void {
    const take = (size: number): number => taken[taken.push({ address: this.heap.take(size), size }) - 1].address;
    const tree = this.treeIn(draft);
    const known = tree.find(key);
    if (known !== 0)
      replaced.push({ address: TreeNode.at(this.pm, known).extent, size: TreeNode.at(this.pm, known).length });
    if (value) {
      const extent = take(value.length);
      const node = known || take(TreeNode.size);
      if (known === 0) tree.insert(key, node);
      if (value.length > 0) values.set(extent, value);
      draft.set(node + TreeNode.offsetOf('extent'), extent);
      draft.set(node + TreeNode.offsetOf('length'), value.length);
    } else if (known !== 0) {
      tree.remove(key);
      replaced.push({ address: known, size: TreeNode.size });
    }
  }

  release(ranges: readonly Range[]): void {
    for (const { address, size } of ranges) this.heap.free(address, size);
  }

  /** With an id, the transaction is only prepared, and its coordinator decides. */
  log({ draft, values }: Plan, id?: number): void {
    const records: Fields[] = [];
    for (const [address, value] of values) {
      this.pm.write(address, value);
      this.pm.flush(address, value.length);
      records.push({ type: RecordType.Extent, address, value: value.length });
    }
    for (const [address, value] of draft.changes) records.push({ type: RecordType.Word, address, value });
    records.push({ type: id === undefined ? RecordType.Commit : RecordType.Prepared, address: 0, value: id ?? 0 });
    append(this.header, records);
  }

  finish(plan: Plan): void {
    apply(this.header);
    this.release(plan.replaced);
  }

  commitAlone(plan: Plan): void {
    if (plan.draft.changes.size === 0) return;
    this.log(plan);
    this.finish(plan);
  }
}
