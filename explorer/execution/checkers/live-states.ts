import { logStateOf, type OpenLog } from '../../plans/log-states.js';
import type { LiveStates } from './observer.js';

export function liveStatesOf({ log: { markers }, analysed }: OpenLog): LiveStates {
  return {
    last: markers.length,
    stateAfter: (count) => logStateOf(analysed, analysed.prefixPlan(markers[count - 1]?.time ?? 0), count),
  };
}
