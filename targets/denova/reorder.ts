// Sorting a chain so that lookups meet its most shared pages first. One of the two directions is whole at every
// moment, and a marker in the home slot's `prev` says which.
import type { Fact } from './fact.js';
import { IDLE, NO_SLOT } from './layout.js';

function setMarker(fact: Fact, home: number, marker: number): void {
  const head = fact.slot(home);
  head.prev = marker;
  fact.pm.persist(head, 'prev');
}

/** Makes the links of one direction follow `chain`, durably. Those that are right already are left alone. */
export function relink(fact: Fact, chain: readonly number[], link: 'prev' | 'next'): void {
  let hasChanged = false;
  for (let position = link === 'prev' ? 1 : 0; position < chain.length; position++) {
    const slot = fact.slot(chain[position]);
    const neighbour = link === 'prev' ? chain[position - 1] : (chain.at(position + 1) ?? NO_SLOT);
    if (slot[link] === neighbour) continue;
    if (link === 'prev') slot.prev = neighbour;
    else slot.next = neighbour;
    fact.pm.flush(slot, link);
    hasChanged = true;
  }
  if (hasChanged) fact.pm.fence();
}

/** The home slot stays first, since its place is what a fingerprint's prefix names. */
export function reorderChain(fact: Fact, home: number): void {
  const collisions = fact.chain(home).slice(1);
  const sorted = [...collisions].sort((first, second) => fact.slot(second).ref_count - fact.slot(first).ref_count);
  if (sorted.every((index, position) => index === collisions[position])) return;
  const chain = [home, ...sorted];
  setMarker(fact, home, home);
  relink(fact, chain, 'prev');
  setMarker(fact, home, chain[chain.length - 1]);
  relink(fact, chain, 'next');
  setMarker(fact, home, IDLE);
}

/** After a crash: undoes a reordering that had not finished its `prev` links, and completes one that had. */
export function settleReordering(fact: Fact, home: number): void {
  const marker = fact.slot(home).prev;
  if (marker === IDLE) return;
  if (marker === home) relink(fact, fact.chain(home), 'prev');
  else relink(fact, fact.chainFromMarker(home), 'next');
  setMarker(fact, home, IDLE);
}
