// What a call did to the state, seen loosely enough that two calls which chose other ids or addresses look alike.
import { typeOf } from '../data/kinds.js';
import { canonical } from '../data/print.js';

/** A value that holds no others. Its `role` is the nearest field name, so that an id and a size of 64 are not one. */
interface Leaf {
  readonly role: string;
  readonly text: string;
}

/** What stands in a free slot. */
const EMPTY: readonly string[] = ['0', '0n', 'null', 'undefined', 'false', '""'];

function leavesOf(value: unknown, role = ''): Leaf[] {
  if (Array.isArray(value)) {
    const isTuple = role.endsWith('[]');
    return value.flatMap((item, index) => leavesOf(item, isTuple ? role + index : `${role}[]`));
  }
  if (value instanceof Set) return leavesOf([...value], role);
  if (value instanceof Map) return leavesOf([...value], role);
  if (typeOf(value) !== 'Object') return [{ role, text: canonical(value) }];
  return Object.entries(value as object).flatMap(([key, item]) => [
    { role: 'key', text: canonical(key) },
    ...leavesOf(item, `.${key}`),
  ]);
}

export function textsOf(value: unknown): string[] {
  return leavesOf(value).map(({ text }) => text);
}

function keyOf({ role, text }: Leaf): string {
  return `${role} ${text}`;
}

function without(leaves: readonly Leaf[], others: readonly Leaf[]): Leaf[] {
  const counts = new Map<string, number>();
  for (const other of others) counts.set(keyOf(other), (counts.get(keyOf(other)) ?? 0) + 1);
  return leaves.filter((leaf) => {
    const count = counts.get(keyOf(leaf)) ?? 0;
    counts.set(keyOf(leaf), count - 1);
    return count <= 0;
  });
}

export class Effect {
  readonly added: readonly Leaf[];
  readonly removed: readonly Leaf[];
  /** What was added in a role from which nothing went: the parts of a new entry, as against a new balance. */
  readonly created: readonly Leaf[];
  readonly result: readonly string[];
  private readonly before: ReadonlySet<string>;

  constructor(before: unknown, after: unknown, result: unknown) {
    const [old, now] = [leavesOf(before), leavesOf(after)];
    this.before = new Set(old.map(keyOf));
    this.added = without(now, old);
    this.removed = without(old, now);
    const overwritten = new Set(this.removed.filter(({ text }) => !EMPTY.includes(text)).map(({ role }) => role));
    this.created = this.added.filter(({ role }) => !overwritten.has(role));
    this.result = textsOf(result);
  }

  get growth(): number {
    return this.added.length - this.removed.length;
  }

  get fillsSlot(): boolean {
    return this.removed.some(({ text }) => EMPTY.includes(text));
  }

  /** The new values of what was there before, but for those that repeat a part of the new entry, as a `lastId` does. */
  get updates(): string[] {
    const repeats = (text: string): boolean => this.created.some((leaf) => leaf.text === text);
    return this.added
      .filter((leaf) => !repeats(leaf.text))
      .map(keyOf)
      .sort();
  }

  adds(text: string): boolean {
    return this.added.some((leaf) => leaf.text === text);
  }

  removes(text: string): boolean {
    return this.removed.some((leaf) => leaf.text === text);
  }

  /** What it created and `other` did not. */
  choices(other: Effect): Leaf[] {
    return without(this.created, other.created);
  }

  had(leaf: Leaf): boolean {
    return this.before.has(keyOf(leaf));
  }
}
