/** A skip-list height from a hash of `seed`, so that runs repeat. Each level has 1 / 2^`bitsPerLevel` of the nodes below. */
export function towerHeight(seed: number, bitsPerLevel: number, maxHeight: number): number {
  const scrambled = Math.imul(seed, 0x9e3779b1);
  const hash = Math.imul(scrambled ^ (scrambled >>> 15), 0x85ebca6b);
  return Math.min(1 + Math.floor(Math.clz32(hash) / bitsPerLevel), maxHeight);
}
