import { InputError } from './input-error.js';
import { declareMechanism, type Mechanism } from './mechanism.js';
import type { Range } from './pm.js';
import { fieldOf, type Struct } from './struct.js';
import type { AnyView, FieldName } from './view.js';

/** The store that makes a record count. */
export type RecordValidity<R extends AnyView, D extends AnyView> =
  /** A field that is set last, to anything but zero. The rest of the record must be durable first. */
  | { readonly flag: FieldName<R> }
  /** A checksum that is stored last. The rest of the record may land in any order. */
  | { readonly checksum: FieldName<R> }
  /** A pointer that moves past the record. */
  | { readonly descriptor: Struct<D>; readonly tail: FieldName<D> };

/** What replaying a record writes. */
export interface Replay extends Range {
  /** The bytes that end up there, if the record says. */
  readonly bytes?: Uint8Array;
}

/** Its functions are called just after the store that makes the record count. */
export interface RedoLogOptions<R extends AnyView, D extends AnyView> {
  readonly name: string;
  readonly record: Struct<R>;
  readonly validBy: RecordValidity<R, D>;
  /** For transactions of several records. Without it, each record is a `commit`: a whole transaction. */
  role?(record: R): 'update' | 'commit' | 'end';
  /** Tells apart transactions that are open at the same time. They may span operations. */
  transaction?(record: R): number;
  /** Bytes outside the log that replay relies on, so that they must be durable before the commit. */
  payload?(record: R): readonly Range[];
  /** Where the transaction is applied after its commit. */
  replays?(record: R): readonly Replay[];
  /** The field of a record whose later store retires it, for a log without `end` records. */
  readonly retiredBy?: FieldName<R>;
}

export interface RedoLog extends Mechanism, RedoLogOptions<AnyView, AnyView> {
  readonly kind: 'redo-log';
}

/** Declares a log of new values or of intents: records, then a commit, then the change itself, then retirement. */
export function redoLog<R extends AnyView, D extends AnyView = AnyView>(options: RedoLogOptions<R, D>): Mechanism {
  const { record, validBy } = options;
  if ('flag' in validBy) fieldOf(record, validBy.flag);
  else if ('checksum' in validBy) fieldOf(record, validBy.checksum);
  else if ('tail' in validBy) fieldOf(validBy.descriptor, validBy.tail);
  else throw new InputError(`log "${options.name}" needs validBy to name a flag, a checksum or a tail`);
  if (options.retiredBy !== undefined) fieldOf(record, options.retiredBy);
  return declareMechanism({ ...options, kind: 'redo-log' });
}
