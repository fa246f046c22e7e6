import { InputError } from '../../annotations/input-error.js';
import { isOrderingPoint } from '../../tracer/events.js';
import type { Log, PoolLog } from '../../tracer/log.js';
import type { Span } from '../../tracer/trace.js';
import type { CheckLogRequest } from '../contract/request.js';
import { suggest } from '../contract/suggest.js';

/** A part of a log in which crashes are tried. */
export interface Stretch extends Span {
  /** How many markers have been logged at its start, and for the crash at its end. */
  readonly firstMarkers: number;
  readonly lastMarkers: number;
}

/** Follows which regions are open as markers go by. */
export class OpenRegions {
  /** Outermost first. */
  readonly names: string[] = [];

  pass(marker: string): void {
    if (marker.endsWith('.BEGIN')) this.names.push(marker.slice(0, -'.BEGIN'.length));
    else if (marker.endsWith('.END')) {
      const index = this.names.lastIndexOf(marker.slice(0, -'.END'.length));
      if (index >= 0) this.names.splice(index, 1);
    }
  }
}

function requireKnown(names: readonly string[], { markers, advice }: PoolLog): void {
  const begun = new Set(markers.map(({ text }) => text).filter((text) => text.endsWith('.BEGIN')));
  const known = [...begun].map((text) => text.slice(0, -'.BEGIN'.length));
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const help = known.length > 0 ? suggest(unknown, known) : advice.noRegions;
  throw new InputError(`the log has no region ${unknown}; ${help}`);
}

export function wholeOf({ trace, markers }: Log): Stretch {
  return { start: 0, end: trace.count, firstMarkers: 0, lastMarkers: markers.length };
}

/** Where regions nest, the innermost that the request names decides. */
export function stretchesOf(log: PoolLog, { regions = [], skippedRegions = [] }: CheckLogRequest): Stretch[] {
  const named = [...regions, ...skippedRegions];
  const both = regions.find((name) => skippedRegions.includes(name));
  if (both !== undefined) throw new InputError(`the region ${both} is both selected and skipped`);
  requireKnown(named, log);

  const stretches: Stretch[] = [];
  const open = new OpenRegions();
  let begun = regions.length === 0 ? { start: 0, firstMarkers: 0 } : undefined;
  let followsSkipped = false;
  for (const [index, { text, time }] of log.markers.entries()) {
    if (!named.some((name) => text === `${name}.BEGIN` || text === `${name}.END`)) continue;
    open.pass(text);
    const innermost = open.names.at(-1);
    const isSelected = innermost === undefined ? regions.length === 0 : regions.includes(innermost);
    if (isSelected && !begun) {
      begun = { start: time, firstMarkers: index + 1 };
      followsSkipped = text.endsWith('.END');
    } else if (!isSelected && begun) {
      const isBetweenSkipped = followsSkipped && text.endsWith('.BEGIN');
      const isGap = isBetweenSkipped && log.trace.kind.subarray(begun.start, time).every(isOrderingPoint);
      // The last crash comes just after a selected region has ended, or just before a skipped one begins.
      if (!isGap) stretches.push({ ...begun, end: time, lastMarkers: text.endsWith('.END') ? index + 1 : index });
      begun = undefined;
    }
  }
  if (begun) stretches.push({ ...begun, end: log.trace.count, lastMarkers: log.markers.length });
  // Before the first store there is only the initial pool, which a skipped region may be there to format.
  return stretches.filter(({ end }) => end > 0);
}

/** How many markers have been logged by a crash just before event `time`. */
export function markersBefore({ markers }: Log, { firstMarkers, lastMarkers }: Stretch, time: number): number {
  let low = firstMarkers;
  let high = lastMarkers;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (markers[middle].time <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The regions that are open after so many markers, outermost first. */
export function regionsAfter({ markers }: Log, count: number): string[] {
  const open = new OpenRegions();
  for (let index = 0; index < count; index++) open.pass(markers[index].text);
  return open.names;
}
