import type { Pm } from 'afterimage';
import { heapNodes } from './heap.js';
import { Node } from './layout.js';
import { logEntries } from './log.js';

/** Once recovery has run, the log, free nodes, slack after values and the heap past its top mean nothing. */
export function owns(pm: Pm, address: number): boolean {
  const node = heapNodes(pm).findLast((candidate) => candidate.$address <= address);
  if (!node || node.present === 0) return false;
  const offset = address - node.$address;
  if (offset < Node.offsetOf('level')) return offset < Node.offsetOf('value') + node.length;
  return offset < Node.offsetOf('next') + 8 * node.level;
}

/** The log is idle, no node is locked or half made, and each level links just the present nodes that reach it. */
export function audit(pm: Pm): void {
  if (logEntries(pm).some((entry) => entry.active !== 0)) throw new Error('a log entry is still active');
  const nodes = heapNodes(pm);
  for (const node of nodes) {
    if (node.lock !== 0) throw new Error(`the node at ${node.$address} is still locked`);
    if (node.present > node.linked) throw new Error(`the node at ${node.$address} has leaked`);
    if (node.present < node.linked) throw new Error(`the node at ${node.$address} is free but marked as linked`);
  }
  const present = nodes.filter((node) => node.present !== 0).sort((a, b) => a.key - b.key);
  const successors: number[] = [];
  for (const node of present.reverse()) {
    for (let level = 0; level < node.level; level++) {
      if (node.next.get(level) !== (successors[level] ?? 0)) {
        throw new Error(`level ${level} does not lead from key ${node.key} to the next present node`);
      }
      successors[level] = node.$address;
    }
  }
}
