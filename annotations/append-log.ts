import { InputError } from './input-error.js';
import { declareMechanism, type Mechanism } from './mechanism.js';
import { fieldOf, type Struct } from './struct.js';
import type { AnyView, FieldName, Layout } from './view.js';

/** A log made of aligned pages, each with a footer that links to the next. */
export interface LogPages<F extends AnyView> {
  readonly size: number;
  readonly footer: Struct<F>;
  /** Entries lie before this offset in their page. */
  readonly footerOffset: number;
  readonly next: FieldName<F>;
}

export interface AppendLogOptions<O extends AnyView, F extends AnyView> {
  readonly name: string;
  /** There is one log for each address at which this struct is used. */
  readonly owner: Struct<O>;
  /** The field that says where the log ends. Moving it commits the entries that it passes. */
  readonly tail: FieldName<O>;
  /** The address that a tail value stands for. Default: the value, with 0 meaning that there is no log. */
  addressOf?(owner: O, value: number): number;
  readonly entries: readonly Layout[];
  /** Without it, the log is one run of bytes. */
  readonly pages?: LogPages<F>;
}

export interface AppendLog extends Mechanism, AppendLogOptions<AnyView, AnyView> {
  readonly kind: 'append-log';
}

/** Declares log-structured writes: entries go past the tail, and then one store moves the tail over them. */
export function appendLog<O extends AnyView, F extends AnyView = AnyView>(options: AppendLogOptions<O, F>): Mechanism {
  fieldOf(options.owner, options.tail);
  const { pages } = options;
  if (pages) {
    fieldOf(pages.footer, pages.next);
    if (!(pages.footerOffset > 0 && pages.footerOffset + pages.footer.size <= pages.size)) {
      throw new InputError(`log "${options.name}" has a footer at ${pages.footerOffset}, outside its page`);
    }
  }
  return declareMechanism({ ...options, kind: 'append-log' });
}
