import { WHOLE } from '../crash-point.js';
import type { FileCrashPoint, FilePlan } from './crash-point.js';
import { UnitKind, type Units } from './units.js';

function overlap(first: Units, one: number, second: Units, other: number): boolean {
  const kind = first.kind[one];
  const otherKind = second.kind[other];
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
    const twin = point.fate(kept, store) === 'kept' ? undefined : onto.storeOf(store.event);
    if (!twin) continue;
    // Both lists are in the same order, so what overlaps the next unit starts no earlier.
    let from = store.first;
    for (let slot = twin.first; slot < twin.end; slot++) {
      const unit = onto.flying[slot];
      let own = from;
      while (own < store.end && !overlap(point.units, point.flying[own], onto.units, unit)) own++;
      if (own < store.end) from = own;
      let keepsSome = false;
      let losesSome = false;
      for (; own < store.end && overlap(point.units, point.flying[own], onto.units, unit); own++) {
        if (kept[own] === WHOLE) keepsSome = true;
        else losesSome = true;
      }
      if (losesSome && (mending === 'lose' || !keepsSome)) result[slot] = 0;
    }
  }
  return { point: onto, kept: mending === 'lose' ? onto.loseWhatFollows(result) : onto.keepWhatPrecedes(result) };
}
