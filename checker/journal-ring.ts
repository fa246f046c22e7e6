import type { Range } from '../annotations/pm.js';
import type { UndoJournal } from '../annotations/undo-journal.js';
import type { TraceFacts } from './trace-facts.js';

/** One journal's pointers at some time, as addresses. */
export interface RingState {
  readonly head: number;
  readonly tail: number;
  readonly buffer: Range | undefined;
}

export function ringStateAt(journal: UndoJournal, facts: TraceFacts, descriptor: number, time: number): RingState {
  const view = journal.descriptor.at(facts.memoryAt(time), descriptor);
  const addressOf = (field: string): number => {
    const value = Number(Reflect.get(view, field));
    return journal.addressOf ? journal.addressOf(view, value) : value;
  };
  return { head: addressOf(journal.head), tail: addressOf(journal.tail), buffer: journal.buffer?.(view) };
}

/** The bytes from `from` round to `to`. Without a declared buffer, the part before a wrap is not known. */
export function ringRanges(from: number, to: number, buffer: Range | undefined): Range[] {
  if (from <= to) return [{ address: from, size: to - from }];
  if (!buffer) return [];
  return [
    { address: from, size: buffer.address + buffer.size - from },
    { address: buffer.address, size: to - buffer.address },
  ];
}
