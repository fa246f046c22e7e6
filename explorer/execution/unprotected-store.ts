import type { Field } from '../../annotations/view.js';
import { isStore } from '../../tracer/events.js';
import type { Span, Trace } from '../../tracer/trace.js';
import type { AnalysedTrace } from '../plans/analysed-trace.js';

/** A recovered image in which an atomic operation looks wholly undone (`before`) or wholly done (`after`). */
export interface RecoveredImage {
  readonly verdict: 'before' | 'after';
  readonly bytes: Uint8Array;
  /** The stores of the mount and of the first look. */
  readonly recovery: Trace;
  owns(address: number): boolean;
}

function touches(trace: Trace, event: number, address: number): boolean {
  return trace.address[event] <= address && address < trace.end(event);
}

function isRewrittenBy(recovery: Trace, address: number): boolean {
  for (let event = 0; event < recovery.count; event++) {
    if (isStore(recovery.kind[event]) && touches(recovery, event, address)) return true;
  }
  return false;
}

/** Whether the `unprotected-store` check applies to a store at all. It looks at types, so no image may be on show. */
export function isValueChecked(
  analysed: AnalysedTrace,
  span: Span,
  store: number,
  exempt: ReadonlySet<Field>,
): boolean {
  if (store < span.start || analysed.tagged.isBookkeeping(store)) return false;
  const fields = analysed.facts.types.fieldsOf(store);
  return fields.length === 0 || !fields.every((field) => exempt.has(field));
}

/** The first byte at which a store contradicts the recovered state, if any does. */
export function findContradiction(
  analysed: AnalysedTrace,
  span: Span,
  store: number,
  image: RecoveredImage,
): number | undefined {
  const { trace, facts } = analysed;
  const { pieceBytes } = analysed.model;
  const start = trace.address[store];
  const oldBytes = trace.oldBytes(store);
  const newBytes = trace.newBytes(store);
  const telltale = image.verdict === 'before' ? newBytes : oldBytes;
  let others: number[] | undefined;
  for (let offset = 0; offset < telltale.length; offset++) {
    const address = start + offset;
    if (oldBytes[offset] === newBytes[offset] || image.bytes[address] !== telltale[offset]) continue;
    // A wide store is judged by one byte a piece, as asking about each would cost more than the mount.
    if (!image.owns(address) || isRewrittenBy(image.recovery, address)) {
      if (telltale.length > pieceBytes) offset += pieceBytes - 1 - (address % pieceBytes);
      continue;
    }
    others ??= facts.storesIn([facts.rangeOf(store)], span.start, span.end);
    const rivals = others.filter((other) => touches(trace, other, address));
    if (rivals[rivals.length - 1] !== store) continue;
    const original = trace.oldBytes(rivals[0])[address - trace.address[rivals[0]]];
    if (original !== newBytes[offset]) return address;
  }
  return undefined;
}
