import { InputError } from './input-error.js';
import { declareMechanism, type Mechanism } from './mechanism.js';
import type { Range } from './pm.js';
import { fieldOf, type Struct } from './struct.js';
import type { AnyView, FieldName } from './view.js';

export interface UndoJournalEntry<E extends AnyView> {
  readonly struct: Struct<E>;
  /** The bytes that the entry lets recovery restore. Size 0 for an entry that logs nothing. */
  covers(entry: E): Range;
  /** Where the old bytes are kept: within the entry, or elsewhere, such as in a replica. */
  oldBytesAt?(entry: E): number;
  /** The field whose store makes an entry count. Without one, the tail's store does. */
  readonly valid?: FieldName<E>;
  /** Whether the entry ends its transaction. Without this, moving the head does. */
  ends?(entry: E): boolean;
  /** Tells apart transactions that nest or overlap in one journal. */
  transaction?(entry: E): number;
}

export interface UndoJournalOptions<D extends AnyView, E extends AnyView> {
  readonly name: string;
  /** There is one journal for each address at which this struct is used. */
  readonly descriptor: Struct<D>;
  readonly head: FieldName<D>;
  readonly tail: FieldName<D>;
  /** Whether the tail moves before the entries are written. Otherwise moving it is what makes them count. */
  readonly preallocates: boolean;
  /** The address that a head or tail value stands for, such as `journal.base + value`. Default: the value. */
  addressOf?(descriptor: D, value: number): number;
  /** The ring. Needed for a journal that wraps. */
  buffer?(descriptor: D): Range;
  /** Without it, in-place writes are not known, so they stay unprotected and only phases 1, 2 and 4 are checked. */
  readonly entry?: UndoJournalEntry<E>;
}

export interface UndoJournal extends Mechanism, UndoJournalOptions<AnyView, AnyView> {
  readonly kind: 'undo-journal';
}

/** Declares a journal that saves old bytes before they are overwritten in place. */
export function undoJournal<D extends AnyView, E extends AnyView = AnyView>(
  options: UndoJournalOptions<D, E>,
): Mechanism {
  fieldOf(options.descriptor, options.head);
  fieldOf(options.descriptor, options.tail);
  if (options.head === options.tail) {
    throw new InputError(`journal "${options.name}" names ${options.head} as both its head and its tail`);
  }
  if (options.entry?.valid !== undefined) fieldOf(options.entry.struct, options.entry.valid);
  if (options.entry?.ends && options.entry.valid === undefined) {
    throw new InputError(`journal "${options.name}" declares entry.ends, which needs entry.valid`);
  }
  return declareMechanism({ ...options, kind: 'undo-journal' });
}
