function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++) {
      next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    row = next;
  }
  return row[b.length];
}

/** The end of a message about an unknown name: the nearest known one, or else all of them. */
export function suggest(name: string, known: readonly string[]): string {
  const distances = known.map((other) => editDistance(name.toLowerCase().slice(0, 200), other.toLowerCase()));
  const nearest = Math.min(...distances);
  if (nearest <= Math.max(1, name.length / 4)) return `did you mean ${known[distances.indexOf(nearest)]}?`;
  return known.length === 0 ? 'there are none' : `the known ones are ${known.join(', ')}`;
}
