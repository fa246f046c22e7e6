import { isStore } from '../../tracer/events.js';
import { mix } from '../../tracer/hash.js';
import { cellCount, type Span, type Trace } from '../../tracer/trace.js';

/** A hash of all that a span stores, to tell whether a second run did just the same. */
export function contentHash(trace: Trace, { start, end }: Span): number {
  let hash = end;
  for (let event = start; event < end; event++) {
    hash = mix(hash, trace.address[event]);
    if (!isStore(trace.kind[event])) continue;
    const count = cellCount(trace.address[event], trace.length[event]);
    const values = trace.values[event] + count;
    for (let cell = values; cell < values + count; cell++) hash = (Math.imul(hash, 31) + trace.cells[cell]) | 0;
  }
  return hash;
}
