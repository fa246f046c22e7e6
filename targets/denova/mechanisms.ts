import { type Exemption, exempt, type Mechanism, persistBefore, publish, rebuilt } from 'afterimage';
import { FREE_BLOCKS_INO, InodeRecord, PAGE_SIZE, WriteEntry } from '../nova/layout.js';
import { exemptions as novaExemptions, mechanisms as novaMechanisms } from '../nova/mechanisms.js';
import {
  FACT_START,
  FactSlot,
  FINGERPRINT_SIZE,
  factBlocks,
  homeSlots,
  NO_SLOT,
  slotAddress,
  slotIndex,
} from './layout.js';
import { asNovaOptions, type DenovaOptions } from './options.js';

function isHome({ $pm: pm, $address: address }: FactSlot): boolean {
  return slotIndex(address) < homeSlots(pm.size);
}

/** Recovery takes these from the logs. A clean mount trusts them, so the clean marker is their checkpoint. */
const counts = rebuilt({
  name: 'FACT counts and delete pointers',
  struct: FactSlot,
  fields: ['ref_count', 'update_count', 'delete_ptr'],
  checkpoint: {
    struct: InodeRecord,
    fields: ['log_head'],
    covers: ({ $pm: pm, nova_ino: ino, log_head: head }) =>
      ino === FREE_BLOCKS_INO && head !== 0 ? [{ address: FACT_START, size: factBlocks(pm.size) * PAGE_SIZE }] : [],
  },
});

const newRecord = publish({
  name: 'FACT record',
  struct: FactSlot,
  commit: 'block',
  exposes: ({ $address: address, block }) =>
    block === 0 ? [] : [{ address: address + FactSlot.offsetOf('fingerprint'), size: FINGERPRINT_SIZE }],
});

/** Only a record that is being added has no committed reference. Other stores to `next` rearrange a chain. */
const recordBeforeLink = persistBefore({
  name: 'FACT record, then the link to it',
  later: {
    struct: FactSlot,
    fields: ['next'],
    when: ({ $pm: pm, next }) => next !== NO_SLOT && FactSlot.at(pm, slotAddress(next)).ref_count === 0,
  },
  within: ({ next }) => [{ address: slotAddress(next), size: FactSlot.offsetOf('delete_ptr') }],
});

/** Recovery reads `prev` links only under a marker that names the last slot of their chain. */
const linksBeforeMarker = persistBefore({
  name: 'prev links, then the reordering marker',
  earlier: { struct: FactSlot, fields: ['prev'], when: (slot) => !isHome(slot) },
  later: { struct: FactSlot, fields: ['prev'], when: (slot) => isHome(slot) && slot.prev >= homeSlots(slot.$pm.size) },
});

export function mechanisms(options: DenovaOptions): Mechanism[] {
  return [
    ...novaMechanisms(asNovaOptions(options), factBlocks),
    counts,
    newRecord,
    recordBeforeLink,
    linksBeforeMarker,
  ];
}

export const exemptions: readonly Exemption[] = [
  ...novaExemptions,
  exempt(
    FactSlot,
    ['ref_count', 'update_count', 'fingerprint', 'block', 'prev', 'next', 'delete_ptr'],
    'Recovery may rewrite the FACT, and sharing a page shows in no file. The audit checks the table instead.',
  ),
  exempt(WriteEntry, ['dedupe_flag'], 'It says how far deduplication has come, and recovery may move it on.'),
];
