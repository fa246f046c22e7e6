import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RangeSet } from './range-set.js';

test('agrees with a plain set, and keeps runs merged (seed 1)', () => {
  const step = fc.tuple(fc.constantFrom('add', 'delete'), fc.nat(20), fc.integer({ min: 1, max: 4 }));
  const property = fc.property(fc.array(step, { minLength: 20, maxLength: 60 }), (steps) => {
    const ranges = new RangeSet();
    const plain = new Set();
    for (const [kind, start, count] of steps) {
      const span = Array.from({ length: count }, (_value, index) => start + index);
      const allowed = span.every((value) => plain.has(value) === (kind === 'delete'));
      expect(ranges[kind](start, count)).toBe(allowed);
      if (allowed) for (const value of span) plain[kind](value);
    }
    const all = Array.from({ length: 26 }, (_value, index) => index);
    const members = all.filter((value) => plain.has(value));
    expect(all.filter((value) => ranges.has(value))).toEqual(members);
    expect(ranges.size).toBe(plain.size);
    expect(ranges.runCount).toBe(all.filter((value) => plain.has(value) && !plain.has(value - 1)).length);
    expect(all.filter((value) => ranges.spans().some(({ low, high }) => low <= value && value < high))).toEqual(
      members,
    );
    if (members.length > 0) expect([ranges.least, ranges.greatest]).toEqual([members[0], members.at(-1)]);
    expect(ranges.firstAbsent(3)).toBe(all.find((value) => value >= 3 && !plain.has(value)));
    expect(ranges.firstRun(2)).toBe(all.find((value) => plain.has(value) && plain.has(value + 1)));
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
