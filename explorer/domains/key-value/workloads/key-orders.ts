import { Random } from '../../../../tracer/random.js';

/** Leaves room to insert between any two. */
export const KEY_SPACING = 10;

export const KEY_ORDERS = ['ascending', 'descending', 'shuffled'] as const;
export type KeyOrder = (typeof KEY_ORDERS)[number];

/** The keys 10, 20, 30 and so on. */
export function keysIn(order: KeyOrder, count: number, random: Random = new Random(count)): number[] {
  const keys = Array.from({ length: count }, (_, index) => (index + 1) * KEY_SPACING);
  if (order !== 'shuffled') return order === 'ascending' ? keys : keys.reverse();
  for (let index = count - 1; index > 0; index--) {
    const other = random.below(index + 1);
    [keys[index], keys[other]] = [keys[other], keys[index]];
  }
  return keys;
}
