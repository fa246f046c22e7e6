import type { Pm } from 'afterimage';
import { modify } from './actions.js';
import { heapNodes } from './heap.js';
import { HEAD, MAX_LEVEL, Node } from './layout.js';
import { deactivate, isIntact, logEntries } from './log.js';

export function format(pm: Pm): void {
  const head = Node.at(pm, HEAD);
  head.present = 1;
  head.linked = 1;
  // Last on its line, since it is what tells a formatted device.
  head.level = MAX_LEVEL;
  pm.persist(head, 'level');
}

function replayLog(pm: Pm): void {
  for (const entry of logEntries(pm)) {
    if (entry.active === 0) continue;
    if (isIntact(entry)) modify(pm, entry);
    // Otherwise the entry's next use could happen to supply the lines that this one lacks.
    else entry.checksum = 0;
    deactivate(pm, entry);
  }
}

/** Releases the locks of threads that died, and the nodes that they prepared but never logged. */
function cleanHeap(pm: Pm): void {
  for (const node of heapNodes(pm)) {
    if (node.lock === 0 && node.present === node.linked) continue;
    node.lock = 0;
    node.present = node.linked;
    pm.persist(node, 'present');
  }
}

/** There is no clean shutdown: every start is a recovery. */
export function recover(pm: Pm): void {
  if (Node.at(pm, HEAD).level !== MAX_LEVEL) throw new Error('the device holds no HyperKV');
  replayLog(pm);
  cleanHeap(pm);
}
