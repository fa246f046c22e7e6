// Equal stores do not make equal crashes: what they overwrite is what recovery meets when they are lost.

import type { CallPaths } from '../../tracer/call-paths.js';
import { isStore } from '../../tracer/events.js';
import type { Model } from '../../tracer/model.js';
import { cellCount, type Span, type Trace } from '../../tracer/trace.js';

const OVER_ZEROS = 1;
const WRITES_ZEROS = 2;
const CHANGES_NOTHING = 4;
/** It brings back a value that the place held before, as a key does in the slot that it was deleted from. */
const RESTORES = 8;
/** It lies below the last store of its site in this operation, as in a ring that has wrapped. */
const GOES_BACK = 16;
const CLASSES = 32;

function isZero({ cellBytes }: Trace, start: number, length: number): boolean {
  for (let at = start; at < start + length; at++) if (cellBytes[at] !== 0) return false;
  return true;
}

function classOf(model: Model, store: number): number {
  const { trace } = model;
  if (!trace.changes(store)) return CHANGES_NOTHING;
  const [address, length] = [trace.address[store], trace.length[store]];
  const oldAt = trace.oldCellShift(store) * 4 + address;
  const newAt = oldAt + 4 * cellCount(address, length);
  if (isZero(trace, newAt, length)) return WRITES_ZEROS;
  return (isZero(trace, oldAt, length) ? OVER_ZEROS : 0) | (model.restores(store) ? RESTORES : 0);
}

/** Follows the operations of a survey, and says what each does to memory that no earlier one of its kind did. */
export class StoreFeatures {
  /** By kind of operation and by site, a bit for each class of store seen. */
  private readonly seen = new Map<string, Int32Array>();
  private readonly lastStore: Int32Array;

  constructor(
    private readonly paths: CallPaths,
    private readonly siteCount: number,
  ) {
    this.lastStore = new Int32Array(siteCount);
  }

  newIn(model: Model, span: Span, kind: string): string[] {
    const { trace } = model;
    const { lastStore, paths } = this;
    const seen = this.seen.get(kind) ?? new Int32Array(this.siteCount);
    this.seen.set(kind, seen);
    const features: string[] = [];
    lastStore.fill(-1);
    for (let store = span.start; store < span.end; store++) {
      if (!isStore(trace.kind[store])) continue;
      const site = paths.site[trace.path[store]];
      const goesBack = lastStore[site] >= 0 && trace.address[store] < trace.address[lastStore[site]];
      const found = classOf(model, store) | (goesBack ? GOES_BACK : 0);
      lastStore[site] = store;
      if (seen[site] & (1 << found)) continue;
      seen[site] |= 1 << found;
      features.push(`${kind} ${site * CLASSES + found}`);
    }
    return features;
  }
}
