import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RangeSet } from './range-set.js';

const change = fc.record({ adds: fc.boolean(), low: fc.nat(20), length: fc.integer({ min: 1, max: 4 }) });

it('agrees with a set of integers, and keeps its spans sorted and apart', () => {
  const property = fc.property(fc.array(change, { size: 'medium' }), (changes) => {
    const ranges = new RangeSet();
    const model = new Set();
    for (const { adds, low, length } of changes) {
      const values = Array.from({ length }, (_, index) => low + index);
      const isPossible = values.every((value) => model.has(value) !== adds);
      expect(adds ? ranges.add(low, low + length) : ranges.remove(low, low + length)).toBe(isPossible);
      for (const value of isPossible ? values : []) adds ? model.add(value) : model.delete(value);
    }
    expect(ranges.size).toBe(model.size);
    for (let value = 0; value < 25; value++) expect(ranges.has(value)).toBe(model.has(value));
    expect(ranges.spans.every((span, index) => index === 0 || ranges.spans[index - 1].high < span.low)).toBe(true);
  });
  fc.assert(property, { seed: 1 });
});
