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

/** The flags, the lock and the pointers. */
export function flushLinks(pm: Pm, node: Node): void {
  pm.flush(node.$address + Node.offsetOf('level'), nodeBytes(node.level) - Node.offsetOf('level'));
}

export function lock(nodes: readonly Node[]): void {
  for (const node of nodes) {
    if (node.lock !== 0) throw new Error(`deadlock: no thread is left to unlock the node at ${node.$address}`);
    node.lock = 1;
  }
}

export function unlock(pm: Pm, nodes: readonly Node[]): void {
  for (const node of nodes) {
    node.lock = 0;
    pm.flush(node, 'lock');
  }
  pm.fence();
}
