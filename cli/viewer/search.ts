import { typedBy } from './keys.js';
import type { Searchable } from './screen.js';

const MAX_QUERY_LENGTH = 200;

/** The prompt of `/`, which moves to the first match as the query is typed. */
export class Search {
  query = '';
  private typing: { readonly list: Searchable; readonly origin: number; readonly earlierQuery: string } | undefined;

  get isTyping(): boolean {
    return this.typing !== undefined;
  }

  begin(list: Searchable): void {
    this.typing = { list, origin: list.cursor.position, earlierQuery: this.query };
    this.query = '';
  }

  /** Gives a message, or nothing. */
  type(key: string): string {
    if (!this.typing) return '';
    const { list, origin, earlierQuery } = this.typing;
    const isCancelled = key === 'Esc' || (key === 'Backspace' && this.query === '');
    if (isCancelled || key === 'Enter') this.typing = undefined;
    if (isCancelled) this.query = earlierQuery;
    else if (key === 'Backspace') this.query = [...this.query].slice(0, -1).join('');
    else if (key === '^U') this.query = '';
    else if (this.query.length < MAX_QUERY_LENGTH) this.query += typedBy(key);
    const message = isCancelled || this.query === '' ? undefined : this.moveToMatch(list, origin, 1);
    if (message === undefined) list.cursor.moveTo(origin);
    return message ?? (isCancelled || this.query === '' ? '' : this.noMatch);
  }

  next(list: Searchable, step: 1 | -1): string {
    if (this.query === '') return 'nothing has been searched for: / starts a search';
    return this.moveToMatch(list, list.cursor.position + step, step) ?? this.noMatch;
  }

  private get noMatch(): string {
    return `nothing here matches "${this.query}"`;
  }

  /** Undefined if there is no match. */
  private moveToMatch({ cursor, testFor }: Searchable, from: number, step: 1 | -1): string | undefined {
    const { count } = cursor;
    const matches = testFor(this.query);
    let hasWrapped = false;
    for (let tried = 0, row = from; tried < count; tried++, row += step) {
      if (row < 0 || row >= count) {
        row -= step * count;
        hasWrapped = true;
      }
      if (!matches(row)) continue;
      cursor.moveTo(row);
      return hasWrapped ? `the search went on from the ${step > 0 ? 'start' : 'end'}` : '';
    }
    return undefined;
  }
}
