import { expect, test } from 'vitest';
import { aceSuite } from './ace.js';
import { withBackground } from './background.js';

const plain = aceSuite(1);
const woven = Array.from({ length: plain.count }, (_, index) => withBackground(plain).at(index));
const isStep = ({ kind }) => kind === 'background';

test('weaving adds only background steps, and the same ones each time', () => {
  woven.forEach((workload, index) => {
    expect(workload.operations.filter((operation) => !isStep(operation))).toEqual(plain.at(index).operations);
    expect(withBackground(plain).at(index)).toEqual(workload);
  });
});

test('some workloads leave all work pending, some drain it at the end, and some on the way', () => {
  const shapes = woven.map(({ operations }) => operations.map((operation) => (isStep(operation) ? 'b' : '-')).join(''));
  for (const shape of [/^-+$/, /^--+b+$/, /^-b-b/]) expect(shapes).toContainEqual(expect.stringMatching(shape));
});
