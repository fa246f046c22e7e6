import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { CrashPoint } from '../../tracer/crash-point.js';
import { type PlannedState, StateTable } from './state-table.js';

const END = 3;
const pointAt = (time: number) => ({ time }) as CrashPoint;
const addition = fc.record({
  time: fc.nat(END),
  kept: fc.uint8Array({ maxLength: 100 }),
  // Few halves, so that many hashes agree in one of them.
  high: fc.constantFrom(0, 1, 2 ** 21 - 1),
  low: fc.oneof(fc.nat(20), fc.constantFrom(2 ** 31, 2 ** 32 - 1, 1024)),
  chosen: fc.option(fc.nat(3), { nil: undefined }),
  isOwnPlan: fc.boolean(),
});

test('it gives back the first plan of each image and expectation, with every store that chose it', () => {
  const property = fc.property(fc.array(addition, { maxLength: 300, size: 'max' }), (additions) => {
    const table = new StateTable(pointAt, END);
    const expected = new Map<string, PlannedState>();
    for (const { time, kept, high, low, chosen, isOwnPlan } of additions) {
      const [point, hash, returned] = [pointAt(time), high * 2 ** 32 + low, time === END];
      table.add({ point, kept }, hash, chosen, isOwnPlan);
      const state = expected.get(`${hash} ${returned}`) ?? { point, kept, returned, hash, chosen: [], isOwnPlan };
      expected.set(`${hash} ${returned}`, state);
      if (chosen !== undefined && !state.chosen.includes(chosen)) state.chosen.push(chosen);
    }
    expect([...table]).toEqual([...expected.values()]);
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});
