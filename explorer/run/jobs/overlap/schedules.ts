import type { Schedule } from '../../../contract/overlap.js';
import type { Point } from '../../../execution/overlap/history.js';
import type { LiveOrder } from '../../../execution/overlap/orders.js';

/** An operation with more is pre-empted at each place in its code, but not each time that it comes by. */
const MAX_POINTS = 32;
const SEEDS = 4;

function chosenPoints(points: readonly Point[], hasStoresInFlight: (time: number) => boolean): number[] {
  const numbers = points.map((_, at) => at + 1);
  if (points.length <= MAX_POINTS) return numbers;
  const firsts = new Map<string, number>();
  const lasts = new Map<string, number>();
  for (const number of numbers) {
    const { path, time } = points[number - 1];
    // A lock and an unlock have no event, and so no path of their own.
    const place = `${path} ${points[number - 2]?.time === time}`;
    if (!firsts.has(place)) firsts.set(place, number);
    if (hasStoresInFlight(time)) lasts.set(place, number);
  }
  const chosen = new Set(firsts.values());
  for (const number of [...lasts.values()].reverse()) if (chosen.size < MAX_POINTS) chosen.add(number);
  return [...chosen].sort((a, b) => a - b);
}

/** From the run of a pair in which thread 0 goes first. Without `hasStoresInFlight`, no point is left out. */
export function schedulesOf({ history, runs }: LiveOrder, hasStoresInFlight?: (time: number) => boolean): Schedule[] {
  // Nothing can cut into a synchronous stretch of an event loop.
  if (!runs[0].isAsync && runs[1].isAsync) return [];
  const kind = runs[0].isAsync ? 'wait' : 'step';
  const all = history.points[kind];
  const points = hasStoresInFlight ? chosenPoints(all, hasStoresInFlight) : all.map((_, at) => at + 1);
  const once = points.map((point): Schedule => ({ kind, point }));
  if (!runs[1].isAsync || points.length === 0) return once;
  // Half of them start both at once, as `Promise.all` does.
  const deeper = Array.from({ length: 2 * SEEDS }, (_, seed): Schedule => {
    const at = seed < SEEDS ? 0 : Math.floor(((seed - SEEDS + 1) * points.length) / (SEEDS + 1));
    return { kind, point: points[at], seed };
  });
  return [...once, ...deeper];
}
