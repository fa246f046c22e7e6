import { type Mechanism, persistBefore, publish, rebuilt, redoLog } from 'afterimage';
import { Entry, L1_HEAD, LOG_START, MANIFEST, Manifest, Table, Tower, tableAddress } from './layout.js';

function isPastBoundary(tower: Tower): boolean {
  return tower.$address >= Manifest.at(tower.$pm, MANIFEST).boundary;
}

/** Only a merge writes to L1's head, or to an entry before the boundary. */
function isBeingMerged(tower: Tower): boolean {
  return tower.$address === L1_HEAD || (tower.$address >= LOG_START && !isPastBoundary(tower));
}

export const mechanisms: readonly Mechanism[] = [
  redoLog({ name: 'write-ahead log', record: Entry, validBy: { checksum: 'checksum' } }),
  rebuilt({
    name: 'L0 pointers',
    struct: Tower,
    when: isPastBoundary,
    checkpoint: {
      struct: Manifest,
      fields: ['boundary'],
      covers: (_, { oldValue, newValue }) => [{ address: Number(oldValue), size: Number(newValue - oldValue) }],
    },
  }),
  publish({
    name: 'manifest',
    struct: Manifest,
    commit: 'added',
    exposes: (manifest) => [{ address: tableAddress(manifest.added - 1), size: Table.size }],
  }),
  persistBefore({
    name: 'splice',
    later: { struct: Tower },
    within: (tower, { address, newValue }) =>
      isBeingMerged(tower) && address === tower.$address && newValue !== 0n
        ? [{ address: Number(newValue) + Entry.offsetOf('tower'), size: 8 }]
        : [],
  }),
  rebuilt({
    name: 'upper layers of L1',
    struct: Tower,
    when: (tower, address) => isBeingMerged(tower) && address > tower.$address,
  }),
];
