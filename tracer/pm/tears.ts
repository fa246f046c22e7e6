import { type FlyingStore, type Tear, WHOLE } from '../crash-point.js';
import { Random } from '../random.js';

/** Up to this many words, the exhaustive strategies try every way of tearing a store. */
const MAX_ENUMERATED_WORDS = 4;

interface Word {
  readonly line: number;
  readonly bit: number;
}

function wordsThatMatter(significant: readonly number[], store: FlyingStore): Word[] {
  const words: Word[] = [];
  for (let slot = store.first; slot < store.end; slot++) {
    for (let bit = 1; bit <= significant[slot]; bit <<= 1) {
      if (significant[slot] & bit) words.push({ line: slot - store.first, bit });
    }
  }
  return words;
}

function losing(store: FlyingStore, words: readonly Word[]): Tear {
  const tear = new Uint8Array(store.end - store.first).fill(WHOLE);
  for (const { line, bit } of words) tear[line] &= ~bit;
  return tear;
}

/**
 * The torn versions that stand for a wide store: its last line lost, its first line lost, a middle one lost, and a seeded
 * choice of words. Within one line, words take the place of lines. Parts that change nothing are passed over.
 */
export function sampleTears(significant: readonly number[], store: FlyingStore, seed: number): Tear[] {
  const words = wordsThatMatter(significant, store);
  if (words.length < 2) return [];
  const first = words[0];
  const last = words[words.length - 1];
  const unitOf = (edge: Word): Word[] =>
    first.line === last.line ? [edge] : words.filter((word) => word.line === edge.line);
  const tears = [losing(store, unitOf(last)), losing(store, unitOf(first))];
  if (words.length === 2) return tears;
  const middle = words[words.length >>> 1];
  if (first.line < middle.line && middle.line < last.line) tears.push(losing(store, unitOf(middle)));
  const random = new Random(seed, words.length);
  const kept = random.below(words.length);
  const lost = (kept + 1 + random.below(words.length - 1)) % words.length;
  const chosen = words.filter((_, index) => index === lost || (index !== kept && random.below(2) === 0));
  return [...tears, losing(store, chosen)];
}

/** Every torn version of a store of a few words, and the sample of a wider one. */
export function allTears(significant: readonly number[], store: FlyingStore, seed: number): Tear[] {
  const words = wordsThatMatter(significant, store);
  if (words.length > MAX_ENUMERATED_WORDS) return sampleTears(significant, store, seed);
  const tears: Tear[] = [];
  for (let subset = 1; subset < 2 ** words.length - 1; subset++) {
    const lost = words.filter((_, index) => subset & (1 << index));
    tears.push(losing(store, lost));
  }
  return tears;
}
