import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../../../tracer/random.js';
import { capabilities, PLAIN, workloadOf } from '../fixtures/map-store.js';
import { randomWorkload } from '../workloads/random.js';
import { parse } from './parse.js';
import { print } from './print.js';

test('runs of like statements are printed as one', () => {
  const text = 'smalldevice\nput 1..64\nput 90,80..70 bytes 100\nput 1\nput 1 version 7\nbackground 3\nremount\nscan\n';
  expect(print(workloadOf(text))).toBe(text);
});

test('any subsequence of a workload is read back as it was', () => {
  const property = fc.property(fc.nat(), fc.integer({ min: 0, max: 10 }), (seed, keptInTen) => {
    const random = new Random(seed);
    const whole = randomWorkload(random, capabilities());
    const isKept = ({ kind }) => kind === 'mount' || kind === 'unmount' || random.below(10) < keptInTen;
    const workload = { ...whole, name: 'a.kv', operations: whole.operations.filter(isKept) };
    expect(parse(print(workload), 'a.kv', PLAIN)).toEqual([workload]);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});
