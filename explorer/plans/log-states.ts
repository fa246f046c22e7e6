import type { Plan } from '../../tracer/crash-point.js';
import { EventKind } from '../../tracer/events.js';
import type { Log } from '../../tracer/log.js';
import { AnalysedTrace } from './analysed-trace.js';
import { type Planning, type PlanSettings, planStates } from './planner.js';
import { markersBefore, type Stretch } from './regions.js';

export interface OpenLog<Source extends Log = Log> {
  readonly log: Source;
  readonly analysed: AnalysedTrace;
}

export function openLog<Source extends Log>(log: Source): OpenLog<Source> {
  return { log, analysed: new AnalysedTrace(log.model, log.timeline) };
}

/** All that a checker is shown: an image, and the markers that came before the crash. */
export interface LogState extends Plan {
  /** Of the image. */
  readonly hash: number;
  readonly markerCount: number;
}

export function logStateOf(analysed: AnalysedTrace, { point, kept }: Plan, markerCount: number): LogState {
  return { point, kept, markerCount, hash: analysed.hashOf({ point, kept }) };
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
  { log, analysed }: OpenLog,
  stretches: readonly Stretch[],
  settings: PlanSettings,
  isWanted: (time: number) => boolean = () => true,
): Generator<PlannedPoint> {
  const seen = new Set<number>();
  let seenMarkerCount = 0;
  for (const stretch of stretches) {
    for (const time of log.crashTimesIn(stretch)) {
      if (!isWanted(time)) continue;
      const isAcknowledged = time === stretch.end || log.trace.kind[time - 1] === EventKind.Return;
      if (!isAcknowledged && !analysed.pointAt(time).stores.some(({ matters }) => matters)) continue;
      const markerCount = markersBefore(log, stretch, time);
      // A checker may expect more of the same image once another marker has gone by.
      if (markerCount !== seenMarkerCount || seen.size >= MAX_REMEMBERED) seen.clear();
      seenMarkerCount = markerCount;
      const { states, bounds, distribution } = planStates(analysed, { start: time, end: time }, settings);
      const logStates: LogState[] = [];
      const add = ({ point, kept }: Plan, hash: number): void => {
        if (!seen.has(hash)) logStates.push({ point, kept, hash, markerCount });
        seen.add(hash);
      };
      for (const state of states) if (log.allows(state)) add(state, state.hash);
      const point = analysed.pointAt(time);
      for (const kept of log.morePlansAt(point)) add({ point, kept }, analysed.hashOf({ point, kept }));
      yield { time, stretch, bounds, distribution, states: logStates };
    }
  }
}
