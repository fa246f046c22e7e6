import { type Mechanism, type Range, rebuilt, redoLog } from 'afterimage';
import { Action, LogEntry, Node, nodeBytes } from './layout.js';
import { newValueIn, predecessorsIn } from './log.js';

function nodeOf(entry: LogEntry): Node {
  return Node.at(entry.$pm, entry.node);
}

/** What the Modify phase may write. */
function changesOf(entry: LogEntry): (Range & { bytes?: Uint8Array })[] {
  const { node } = entry;
  if (entry.action === Action.Update) {
    return [
      { address: node + Node.offsetOf('length'), size: 8 },
      { address: node + Node.offsetOf('value'), size: entry.length, bytes: newValueIn(entry) },
    ];
  }
  return [
    { address: node + Node.offsetOf('present'), size: 2 },
    { address: node + Node.offsetOf('linked'), size: 2 },
    ...predecessorsIn(entry).map((predecessor, level) => ({ address: predecessor.next.addressOf(level), size: 8 })),
  ];
}

export const mechanisms: readonly Mechanism[] = [
  redoLog({
    name: 'action log',
    record: LogEntry,
    validBy: { checksum: 'checksum' },
    payload: (entry) =>
      entry.action === Action.Insert ? [{ address: entry.node, size: nodeBytes(nodeOf(entry).level) }] : [],
    replays: changesOf,
    retiredBy: 'active',
  }),
  rebuilt({ name: 'locks', struct: Node, fields: ['lock'] }),
];
