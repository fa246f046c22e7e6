import type { Pm } from 'afterimage';
import { HEAD, MAX_LEVEL, Node, nodeBytes } from './layout.js';

export function valueIn(node: Node): Uint8Array {
  return node.value.subarray(0, node.length);
}

export function successorOf(node: Node, level: number): Node | undefined {
  const address = node.next.get(level);
  return address === 0 ? undefined : Node.at(node.$pm, address);
}

/** For each level, the last node with a smaller key. */
export function findPredecessors(pm: Pm, key: number): Node[] {
  const predecessors: Node[] = [];
  let node = Node.at(pm, HEAD);
  for (let level = MAX_LEVEL - 1; level >= 0; level--) {
    for (let next = successorOf(node, level); next && next.key < key; next = successorOf(node, level)) node = next;
    predecessors.push(node);
  }
  return predecessors.reverse();
}

export function distinct(nodes: readonly Node[]): Node[] {
  return nodes.filter((node, at) => nodes.findIndex((other) => other.$address === node.$address) === at);
}

/** Writes and flushes a new node, with a level for each predecessor. */
export function fillNode(pm: Pm, node: Node, key: number, value: Uint8Array, predecessors: readonly Node[]): void {
  node.key = key;
  node.length = value.length;
  node.value = value;
  node.level = predecessors.length;
  node.present = 1;
  for (const [level, predecessor] of predecessors.entries()) node.next.set(level, predecessor.next.get(level));
  pm.flush(node.$address, nodeBytes(predecessors.length));
}

/** The flags, the lock and the pointers. */
export function flushLinks(pm: Pm, node: Node): void {
  pm.flush(node.$address + Node.offsetOf('level'), nodeBytes(node.level) - Node.offsetOf('level'));
}

/** The nodes must come in descending order of their keys, so that no two threads wait for each other. */
export function lock(pm: Pm, nodes: readonly Node[]): void {
  for (const node of nodes) while (!pm.compareAndSwap(node.$address + Node.offsetOf('lock'), 0, 1));
}

/** A node can be reached before all its levels are linked, and must be left alone until they are. */
export function isSettled(node: Node): boolean {
  return node.present !== 0 && node.linked !== 0;
}

export function unlock(pm: Pm, nodes: readonly Node[]): void {
  for (const node of nodes) {
    node.lock = 0;
    pm.flush(node, 'lock');
  }
  pm.fence();
}
