import type { CallPaths } from '../../tracer/call-paths.js';
import { EventKind } from '../../tracer/events.js';
import type { Trace } from '../../tracer/trace.js';

/**
 * Adds the sites of some events to `reached`. Coverage counts formatting, operations and recoveries. It leaves out what
 * only the `write` check reaches, since no crash is planned there.
 */
export function addReached(
  reached: Set<number>,
  paths: CallPaths,
  trace: Trace,
  start = 0,
  end = trace.count,
): Set<number> {
  for (let event = start; event < end; event++) {
    if (trace.kind[event] !== EventKind.Return && trace.path[event] > 0) reached.add(paths.site[trace.path[event]]);
  }
  return reached;
}
