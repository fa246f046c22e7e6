import type { RuleHit } from '../blame.js';
import { EventKind, isStore } from '../events.js';
import type { Span } from '../trace.js';
import type { Persistency } from './persistency.js';

export function ruleHits(
  model: Persistency,
  operation: Span,
  durableSince: number | undefined,
  isExcused: (store: number) => boolean,
): RuleHit[] {
  const { trace } = model;
  // With persistent caches no flush is needed, and code that also runs without them cannot drop any.
  if (model.hardware.eadr) return [];
  const hits: RuleHit[] = [];
  for (let event = durableSince ?? operation.end; event < operation.end; event++) {
    if (!isStore(trace.kind[event]) || isExcused(event)) continue;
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

export function describeHit({ rule, isSent }: RuleHit, operation: string, label: string | undefined): string {
  if (rule === 'redundant-flush') return 'a flush has no unflushed store on its lines';
  if (rule === 'redundant-fence') return 'a fence has no flush or non-temporal store to wait for';
  if (isSent) return `a store is still waiting for a fence when ${operation} returns`;
  return `a store${label ? ` to ${label}` : ''} is still not flushed when ${operation} returns`;
}
