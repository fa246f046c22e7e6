import { type FlyingStore, type Kept, WHOLE } from '../../crash-point.js';
import type { PmCrashPoint, PmPlan } from '../crash-point.js';
import { LINE_BYTES, WORD_BYTES } from '../persistency.js';
import type { StoreLog } from './store-log.js';

const WORDS_IN_LINE = LINE_BYTES / WORD_BYTES;
/** A run of up to so many lines is cut at each word. A longer one is in its first, middle and last line. */
export const MAX_LINES_CUT_BY_WORD = 32;
/** Of a run with more lines than this, so many are chosen, evenly spaced. */
export const MAX_CHOSEN_LINES = 512;

type WordOrders = StoreLog['wordOrders'];

/** A bit for each word of a slot that makes a difference, with the time at which the run wrote it. */
function wordsOf(point: PmCrashPoint, { event }: FlyingStore, slot: number, order: Int32Array): [number, number][] {
  const { line, trace } = point.model;
  const first = line[point.pieces[slot]] * WORDS_IN_LINE - Math.floor(trace.address[event] / WORD_BYTES);
  const words: [number, number][] = [];
  for (let word = 0; word < WORDS_IN_LINE; word++) {
    if (point.significant[slot] & (1 << word)) words.push([1 << word, order[first + word]]);
  }
  return words.sort((a, b) => a[1] - b[1]);
}

function spread(slots: readonly number[], count: number): readonly number[] {
  if (slots.length <= count) return slots;
  return Array.from({ length: count }, (_, index) => slots[Math.round((index * (slots.length - 1)) / (count - 1))]);
}

/** The plans that a run's own stores would have had: each part of it alone, and all in flight but that part. */
export function* runTears(point: PmCrashPoint, orders: WordOrders): Generator<Kept> {
  for (const store of point.stores) {
    const order = orders.get(store.event);
    if (!order) continue;
    const size = store.end - store.first;
    const slots = Array.from({ length: size }, (_, index) => store.first + index).filter((s) => point.significant[s]);
    const cutByWord = new Set(slots.length <= MAX_LINES_CUT_BY_WORD ? slots : spread(slots, 3));
    const parts: [slot: number, words: number, isWholeLine: boolean][] = [];
    for (const slot of new Set([...spread(slots, MAX_CHOSEN_LINES), ...cutByWord])) {
      parts.push([slot, WHOLE, true]);
      let prefix = 0;
      for (const [bit] of cutByWord.has(slot) ? wordsOf(point, store, slot, order).slice(0, -1) : []) {
        prefix |= bit;
        parts.push([slot, prefix, false]);
      }
    }
    const tear = (others: number, slot: number, own: number): Uint8Array =>
      new Uint8Array(size).fill(others).fill(own, slot - store.first, slot - store.first + 1);
    // One kind after the other, so that each image differs from the one before in few lines.
    for (const [slot, words] of parts) yield point.keep(point.nothingKept(), store, tear(0, slot, words));
    for (const [slot, words, isWholeLine] of parts) {
      yield point.lose(point.allKept(), store, tear(WHOLE, slot, isWholeLine ? 0 : words));
    }
  }
}

/** Within a line a run's stores persist in order, so it cannot tear in all the ways that a single store can. */
export function keepsRunsInOrder({ point, kept }: PmPlan, orders: WordOrders): boolean {
  if (orders.size === 0) return true;
  return point.stores.every((store) => {
    const order = orders.get(store.event);
    for (let slot = store.first; order && slot < store.end; slot++) {
      if (kept[slot] === 0 || kept[slot] === WHOLE) continue;
      const words = wordsOf(point, store, slot, order);
      const firstLost = words.find(([bit]) => !(kept[slot] & bit))?.[1] ?? Infinity;
      if (words.some(([bit, time]) => kept[slot] & bit && time > firstLost)) return false;
    }
    return true;
  });
}
