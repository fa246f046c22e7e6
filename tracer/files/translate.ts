import { WHOLE } from '../crash-point.js';
import type { FileCrashPoint, FilePlan } from './crash-point.js';
import { UnitKind, type Units } from './units.js';

function overlap(first: Units, one: number, second: Units, other: number): boolean {
  const [kind, otherKind] = [first.kind[one], second.kind[other]];
  if (kind >= UnitKind.Name) return kind === otherKind || kind === UnitKind.Name || otherKind === UnitKind.Name;
  if (kind !== otherKind) return false;
  if (kind !== UnitKind.Data) return first.end[one] === second.end[other];
  return first.start[one] < second.end[other] && second.start[other] < first.end[one];
}

/**
 * The nearest plan under another model, at the same time. Where the order of that model forbids the plan, it is mended by
 * losing more or by keeping more.
 */
export function translate({ point, kept }: FilePlan, onto: FileCrashPoint, mending: 'lose' | 'keep'): FilePlan {
  const result = onto.allKept();
  for (const store of point.stores) {
    const twin = onto.storeOf(store.event);
    if (!twin || point.fate(kept, store) === 'kept') continue;
    // Both lists are in the same order, so what overlaps the next unit starts no earlier.
    let from = store.first;
    for (let slot = twin.first; slot < twin.end; slot++) {
      const meets = (own: number): boolean =>
        own < store.end && overlap(point.units, point.flying[own], onto.units, onto.flying[slot]);
      let own = from;
      while (own < store.end && !meets(own)) own++;
      if (own < store.end) from = own;
      const fates: boolean[] = [];
      for (; meets(own); own++) fates.push(kept[own] === WHOLE);
      if (fates.includes(false) && (mending === 'lose' || !fates.includes(true))) result[slot] = 0;
    }
  }
  return { point: onto, kept: mending === 'lose' ? onto.loseWhatFollows(result) : onto.keepWhatPrecedes(result) };
}
