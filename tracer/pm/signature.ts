import type { CallPaths } from '../call-paths.js';
import { isOrderingPoint, isStore } from '../events.js';
import { Hash53, mix } from '../hash.js';
import type { Signatures } from '../model.js';
import type { Span, Trace } from '../trace.js';
import { InFlightCursor } from './in-flight.js';
import { NO_PIECE, type Persistency, WORD_BYTES } from './persistency.js';

const MAX_HISTORY = 8;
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
export class PmSignatures implements Signatures {
  private readonly hash = new Hash53();
  private readonly cursor: InFlightCursor;

  constructor(
    private readonly model: Persistency,
    private readonly paths: CallPaths,
  ) {
    this.cursor = new InFlightCursor(model);
  }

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

function areEqual({ cellBytes }: Trace, first: number, second: number, length: number): boolean {
  for (let offset = 0; offset < length; offset++)
    if (cellBytes[first + offset] !== cellBytes[second + offset]) return false;
  return true;
}

/** Only for a store of up to two words, and only as far back as the last few stores to its line. */
export function restores(model: Persistency, store: number): boolean {
  const { trace } = model;
  const [address, length] = [trace.address[store], trace.length[store]];
  if (length > 2 * WORD_BYTES) return false;
  const newAt = trace.newCellShift(store) * 4 + address;
  let piece = model.previous[model.firstPiece[store]];
  for (let steps = 0; piece !== NO_PIECE && steps < MAX_HISTORY; steps++, piece = model.previous[piece]) {
    const other = model.store[piece];
    const covers = trace.address[other] <= address && address + length <= trace.end(other);
    if (covers && areEqual(trace, trace.oldCellShift(other) * 4 + address, newAt, length)) return true;
  }
  return false;
}
