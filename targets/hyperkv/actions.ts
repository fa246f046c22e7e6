// The Modify phase. It takes all that it writes from the entry and from bytes that it leaves alone, so recovery can
// run it again from any point, any number of times.
import type { Pm } from 'afterimage';
import { Action, type LogEntry, Node } from './layout.js';
import { newValueIn, predecessorsIn } from './log.js';
import { distinct, flushLinks } from './nodes.js';

function link(node: Node, predecessors: readonly Node[]): void {
  for (const [level, predecessor] of predecessors.entries()) predecessor.next.set(level, node.$address);
  node.linked = 1;
}

function unlink(node: Node, predecessors: readonly Node[]): void {
  node.present = 0;
  for (const [level, predecessor] of predecessors.entries()) predecessor.next.set(level, node.next.get(level));
  node.linked = 0;
}

function overwrite(pm: Pm, node: Node, value: Uint8Array): void {
  node.length = value.length;
  node.value = value;
  pm.flush(node.$address, Node.offsetOf('value') + value.length);
}

export function modify(pm: Pm, entry: LogEntry): void {
  const node = Node.at(pm, entry.node);
  if (entry.action === Action.Update) overwrite(pm, node, newValueIn(entry));
  else {
    const predecessors = predecessorsIn(entry);
    if (entry.action === Action.Insert) link(node, predecessors);
    else unlink(node, predecessors);
    for (const changed of distinct([...predecessors, node])) flushLinks(pm, changed);
  }
  pm.fence();
}
