// The hash table and the lists of children, which both link pinodes by id.
import type { Pm } from 'afterimage';
import { encodeName } from '../shared/names.js';
import { BLOCK_BYTES, bucketOf, Pinode, pinodeAt, RecordType } from './layout.js';
import type { Transaction } from './redo-log.js';

export type Attributes = Pick<Pinode, 'child' | 'extents' | 'mode' | 'ino'>;

export function findPinode(pm: Pm, parent: number, name: string): number {
  const wanted = encodeName(name);
  for (let id = pm.readU32(bucketOf(parent, wanted)); id !== 0; id = pinodeAt(pm, id).hashNext) {
    const pinode = pinodeAt(pm, id);
    if (pinode.parent === parent && Buffer.compare(pinode.name, wanted) === 0) return id;
  }
  return 0;
}

export function childrenOf(pm: Pm, parentId: number): number[] {
  const ids: number[] = [];
  for (let id = pinodeAt(pm, parentId).child; id !== 0; id = pinodeAt(pm, id).sibling) ids.push(id);
  return ids;
}

/** Builds a pinode in the free block `id`, and logs it. */
export function insertPinode(
  pm: Pm,
  transaction: Transaction,
  id: number,
  parentId: number,
  name: string,
  attributes: Attributes,
): void {
  const [pinode, parent] = [pinodeAt(pm, id), pinodeAt(pm, parentId)];
  const encoded = encodeName(name);
  pinode.hashNext = transaction.get(bucketOf(parent.ino, encoded));
  pinode.sibling = transaction.get(parent.$address + Pinode.offsetOf('child'));
  pinode.child = attributes.child;
  pinode.extents = attributes.extents;
  pinode.mode = attributes.mode;
  pinode.ino = attributes.ino;
  pinode.parent = parent.ino;
  pinode.nameLength = encoded.length;
  pinode.name = encoded;
  pm.flush(pinode.$address, Pinode.size + encoded.length);
  transaction.add(RecordType.Claim, id, 1);
  transaction.add(RecordType.Insert, id, parentId);
}

/** Logs a victim with its predecessors in both lists. */
export function removePinode(pm: Pm, transaction: Transaction, id: number, parentId: number): void {
  const { parent, name } = pinodeAt(pm, id);
  const lists = [
    [bucketOf(parent, name), Pinode.offsetOf('hashNext')],
    [parentId * BLOCK_BYTES + Pinode.offsetOf('child'), Pinode.offsetOf('sibling')],
  ];
  for (const [head, next] of lists) {
    let link = head;
    while (transaction.get(link) !== id) link = transaction.get(link) * BLOCK_BYTES + next;
    transaction.add(RecordType.Set, link, transaction.get(id * BLOCK_BYTES + next));
  }
  transaction.add(RecordType.Release, id, 1);
}
