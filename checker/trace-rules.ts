import { EventKind, isStore } from '../tracer/events.js';
import type { TaggedTrace } from './tagged-trace.js';
import type { Span } from './trace-facts.js';

export interface TraceRuleHit {
  readonly rule: 'unflushed-store' | 'redundant-flush' | 'redundant-fence';
  readonly event: number;
}

/**
 * What the trace alone shows to be wrong in an operation. `durableSince` is the time from which its return promises
 * every store to be durable, if it promises that.
 */
export function applyTraceRules(
  tagged: TaggedTrace,
  operation: Span,
  durableSince: number | undefined,
): TraceRuleHit[] {
  const { model, trace } = tagged.facts;
  // With persistent caches no flush is needed, and code that also runs without them cannot drop any.
  if (model.hardware.eadr) return [];
  const hits: TraceRuleHit[] = [];
  for (let event = durableSince ?? operation.end; event < operation.end; event++) {
    if (!isStore(trace.kind[event]) || tagged.isLeftUnflushed(event)) continue;
    for (let piece = model.firstPiece[event]; piece < model.firstPiece[event + 1]; piece++) {
      if (model.flushTime[piece] < operation.end || model.changedWordsOf(piece) === 0) continue;
      hits.push({ rule: 'unflushed-store', event });
      break;
    }
  }
  for (let event = operation.start; event < operation.end; event++) {
    if (model.idle[event] === 0) continue;
    hits.push({ rule: trace.kind[event] === EventKind.Fence ? 'redundant-fence' : 'redundant-flush', event });
  }
  return hits;
}
