import { type Planning, type PlanSettings, planStates } from '../plans/planner.js';
import type { Plan } from '../plans/scene.js';
import type { OpenLog } from './open-log.js';
import { markersBefore, type Stretch } from './regions.js';
import { keepsRunsInOrder, runTears } from './run-tears.js';

/** All that a checker is shown: an image, and the markers that came before the crash. */
export interface LogState extends Plan {
  /** Of the image. */
  readonly hash: number;
  readonly markerCount: number;
}

export interface PlannedPoint extends Pick<Planning, 'bounds' | 'distribution'> {
  readonly time: number;
  readonly stretch: Stretch;
  /** Those that no earlier point had with the same markers. */
  readonly states: readonly LogState[];
}

/** A `Set` or a `Map` holds twice as many at most. To forget an image costs only a second test of it. */
export const MAX_REMEMBERED: number = 2 ** 23;

/** Plans one crash point at a time, so that the plans of a long log are never all in memory. */
export function* plannedPoints(
  { log, scene }: OpenLog,
  stretches: readonly Stretch[],
  settings: PlanSettings,
  isWanted: (time: number) => boolean = () => true,
): Generator<PlannedPoint> {
  const seen = new Set<number>();
  let seenMarkerCount = 0;
  for (const stretch of stretches) {
    for (const time of scene.crashTimes(stretch)) {
      if (!isWanted(time)) continue;
      if (time < stretch.end && !scene.pointAt(time).stores.some(({ matters }) => matters)) continue;
      const markerCount = markersBefore(log, stretch, time);
      // A checker may expect more of the same image once another marker has gone by.
      if (markerCount !== seenMarkerCount || seen.size >= MAX_REMEMBERED) seen.clear();
      seenMarkerCount = markerCount;
      const { states, bounds, distribution } = planStates(scene, { start: time, end: time }, settings);
      const logStates: LogState[] = [];
      const add = ({ point, kept }: Plan, hash: number): void => {
        if (!seen.has(hash)) logStates.push({ point, kept, hash, markerCount });
        seen.add(hash);
      };
      for (const state of states) if (keepsRunsInOrder(state, log.wordOrders)) add(state, state.hash);
      const point = scene.pointAt(time);
      for (const kept of runTears(point, log.wordOrders)) add({ point, kept }, scene.hashOf({ point, kept }));
      yield { time, stretch, bounds, distribution, states: logStates };
    }
  }
}
