import { expect, it } from 'vitest';
import { Random } from '../../../tracer/random.js';
import { byVariety } from './steps.js';

it('tries a rare way to a mutant early, however late and long its workload', () => {
  const reach = new Map(Array.from({ length: 38 }, (_, place) => [place, place === 37 ? 2 : 1]));
  const order = byVariety(reach, (place) => place, new Random(0));
  expect(order.slice(0, 3)).toEqual([0, 1, 37]);
  expect(order.toSorted((a, b) => a - b)).toEqual([...reach.keys()]);
});
