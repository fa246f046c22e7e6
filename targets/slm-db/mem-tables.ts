import type { Pm } from 'afterimage';
import type { CellHeap } from '../shared/cell-heap.js';
import type { Pair } from '../shared/records.js';
import { Node, Root } from './layout.js';

export function nodesFrom(pm: Pm, head: number): Node[] {
  const nodes: Node[] = [];
  for (let address = head; address !== 0; address = Node.at(pm, address).next) nodes.push(Node.at(pm, address));
  return nodes;
}

/** Oldest first for each key, so that a map of them has the newest. */
export function pairsFrom(pm: Pm, head: number): Pair[] {
  return nodesFrom(pm, head)
    .reverse()
    .map((node) => [node.key, node.isTombstone ? undefined : node.data]);
}

export function sizeOf(node: Node): number {
  return Node.size + node.length;
}

/** An update adds a node, and so does a delete. */
export function insert(root: Root, heap: CellHeap, [key, value]: Pair): void {
  const pm = root.$pm;
  const node = Node.at(pm, heap.take(Node.size + (value?.length ?? 0)));
  const predecessor = nodesFrom(pm, root.mutable).findLast((other) => other.key < key);
  const link = predecessor ? predecessor.$address + Node.offsetOf('next') : Root.offsetOf('mutable');
  node.next = pm.readU32(link);
  node.key = key;
  node.isTombstone = value ? 0 : 1;
  node.length = value?.length ?? 0;
  if (value) node.data = value;
  pm.persist(node.$address, sizeOf(node));
  pm.writeU32(link, node.$address);
  pm.persist(link, 4);
}
