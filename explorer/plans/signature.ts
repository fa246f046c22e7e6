import type { Span } from '../../checker/trace-facts.js';
import type { CallPaths } from '../../tracer/call-paths.js';
import { isOrderingPoint, isStore } from '../../tracer/events.js';
import { Hash53, mix } from '../../tracer/hash.js';
import { InFlightCursor } from '../../tracer/pm/in-flight.js';
import type { Persistency } from '../../tracer/pm/persistency.js';
import { cellCount, type Trace } from '../../tracer/trace.js';

const NOT_SHARED = 0;
const SHARED_WITH_INHERITED = -1;
const UNFLUSHED_AT_RETURN = -2;
const UNFENCED_AT_RETURN = -3;
const STEP_CHANGES_MEMORY = -4;

/**
 * Hashes what makes two runs of an operation duplicates: their PM sites with call paths, which stores share a line,
 * which stay in flight at each fence, and which were in flight on entry. Addresses play no part, and a store's length
 * only by its order of magnitude. Values count in one way: a step that rewrites what is there already has no crash
 * states, so it cannot stand for one that changes memory.
 */
export class Signatures {
  private readonly hash = new Hash53();
  private readonly cursor: InFlightCursor;

  constructor(
    private readonly model: Persistency,
    private readonly paths: CallPaths,
  ) {
    this.cursor = new InFlightCursor(model);
  }

  /** Quickest when spans come in order. */
  of(span: Span, kind: string, outcome: string): number {
    const { model, hash } = this;
    const { trace, firstPiece } = model;
    const pathHash = this.paths.hash;
    hash.reset();
    hash.addText(kind);
    hash.addText(outcome);
    hash.add(this.inherited(span));
    let stepChangesMemory = false;
    for (let event = span.start; event < span.end; event++) {
      const eventKind = trace.kind[event];
      hash.add(pathHash[trace.path[event]] + eventKind);
      if (isStore(eventKind)) stepChangesMemory ||= trace.changes(event);
      else if (stepChangesMemory && (isOrderingPoint(eventKind) || event === span.end - 1)) {
        hash.add(STEP_CHANGES_MEMORY);
        stepChangesMemory = false;
      }
      const first = firstPiece[event];
      const end = firstPiece[event + 1];
      if (end - first > 1) hash.add(Math.clz32(end - first - 1));
      for (let piece = first, last = 0; piece < end; piece++) {
        const shape = mix(this.sharing(piece, span), this.fate(piece, span));
        if (shape !== last) hash.add(shape);
        last = shape;
      }
    }
    return hash.value;
  }

  private sharing(piece: number, span: Span): number {
    const { previous, store, persistTime } = this.model;
    const other = previous[piece];
    if (other < 0) return NOT_SHARED;
    if (store[other] >= span.start) return store[piece] - store[other];
    return persistTime[other] > store[piece] ? SHARED_WITH_INHERITED : NOT_SHARED;
  }

  private fate(piece: number, span: Span): number {
    const { persistTime, flushTime } = this.model;
    if (persistTime[piece] < span.end) return persistTime[piece] - span.start + 1;
    return flushTime[piece] < span.end ? UNFENCED_AT_RETURN : UNFLUSHED_AT_RETURN;
  }

  /** A set, so that stores which pile up unflushed do not make every later operation look new. */
  private inherited(span: Span): number {
    const pieces = this.cursor.at(span.start);
    if (pieces.length === 0) return 0;
    const { trace, store } = this.model;
    const kinds = new Set(
      pieces.map((piece) => mix(this.paths.hash[trace.path[store[piece]]], this.fate(piece, span))),
    );
    let sum = 1;
    for (const kind of kinds) sum = (sum + kind) | 0;
    return sum;
  }
}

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
