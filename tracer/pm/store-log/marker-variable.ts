import type { Marker } from '../../log.js';

/** Linux starts no program that has a variable of 128 KiB. */
const MAX_VARIABLE_BYTES = 120_000;

/** The first of `count` markers from which the rest fit in a variable. */
export function firstMarkerThatFits(markers: readonly Marker[], count: number): number {
  let first = count;
  for (let bytes = 0; first > 0; first--) {
    bytes += Buffer.byteLength(markers[first - 1].text) + 1;
    if (bytes > MAX_VARIABLE_BYTES) break;
  }
  return first;
}

/** PMREORDER_MARKERS as pmreorder sets it: the markers so far, with bars between them. */
export function markerVariable(markers: readonly Marker[], count: number): string {
  const texts = markers.slice(firstMarkerThatFits(markers, count), count).map(({ text }) => text);
  return texts.join('|').replaceAll('\0', '');
}
