import { typeOf } from './kinds.js';
import { canonical, clipped, member } from './print.js';

export interface Difference {
  readonly aspect: 'value' | 'missing entry' | 'extra entry' | 'order';
  /** Such as `state.balances[1] is 90 and not 100`. */
  readonly words: string;
}

const MAX_VALUE = 60;

function shown(value: unknown): string {
  return clipped(canonical(value), MAX_VALUE);
}

/** A container's parts, by the step that leads to each. A member of a Set is its own key. */
export function partsOf(value: unknown): Map<string, unknown> {
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [`[${canonical(key)}]`, item]));
  if (value instanceof Set) return new Map([...value].map((item) => [`[${canonical(item)}]`, item]));
  if (typeOf(value) === 'Object') return new Map(Object.entries(value as object).map(([k, v]) => [member(k), v]));
  return new Map(Array.from(value as Iterable<unknown>, (item, index) => [member(index), item]));
}

function entries(count: number): string {
  return count === 1 ? '1 entry' : `${count} entries`;
}

/** Lists are lined up at both ends, so that one lost entry does not show as a change to all after it. */
function inLists(expected: readonly unknown[], found: readonly unknown[], path: string): Difference[] | undefined {
  const [want, have] = [expected, found].map((items) => items.map(canonical));
  if (want.length === have.length) {
    const isReordered = want.toSorted().join() === have.toSorted().join();
    if (!isReordered || want.length <= 2) return undefined;
    return [{ aspect: 'order', words: `${path} has the right entries in another order` }];
  }
  const shorter = Math.min(want.length, have.length);
  let start = 0;
  while (start < shorter && want[start] === have[start]) start++;
  const sizes = `${path} has ${entries(have.length)} and not ${want.length}`;
  return want.length > have.length
    ? [{ aspect: 'missing entry', words: `${sizes}: it lacks ${shown(expected[start])} at ${start}` }]
    : [{ aspect: 'extra entry', words: `${sizes}: it has an extra ${shown(found[start])} at ${start}` }];
}

/** Where two pieces of plain data differ. `path` is what they are called. */
export function differences(expected: unknown, found: unknown, path: string): Difference[] {
  if (canonical(expected) === canonical(found)) return [];
  const type = typeOf(expected);
  const whole: Difference = { aspect: 'value', words: `${path} is ${shown(found)} and not ${shown(expected)}` };
  if (type === 'scalar' || type !== typeOf(found)) return [whole];
  const [want, have] = [partsOf(expected), partsOf(found)];
  const asLists = type.endsWith('Array') && inLists([...want.values()], [...have.values()], path);
  if (asLists) return asLists;
  const all = [...new Set([...want.keys(), ...have.keys()])].flatMap((step): Difference[] => {
    const place = path + clipped(step, MAX_VALUE);
    if (want.has(step) && have.has(step)) return differences(want.get(step), have.get(step), place);
    if (want.has(step)) {
      const words = type === 'Set' ? `${path} lacks ${shown(want.get(step))}` : `${place} is missing`;
      return [{ aspect: 'missing entry', words }];
    }
    const item = shown(have.get(step));
    const words = type === 'Set' ? `${path} has an extra ${item}` : `${place} is ${item} and should not be there`;
    return [{ aspect: 'extra entry', words }];
  });
  return all.length > 0 ? all : [whole];
}

/** The first two, and a count of the rest. */
export function inWords(all: readonly Difference[]): string {
  const more = all.length > 2 ? [`and ${all.length - 2} more`] : [];
  return [...all.slice(0, 2).map(({ words }) => words), ...more].join('; ');
}
