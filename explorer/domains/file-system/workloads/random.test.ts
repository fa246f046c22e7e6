import { expect, test } from 'vitest';
import { Random } from '../../../../tracer/random.js';
import { altered, MemoryFileSystem } from '../fixtures/memory-file-system.js';
import { capabilitiesOf, runLive } from '../fixtures/run.js';
import { randomWorkload } from './random.js';

const complete = () => altered(new MemoryFileSystem(), { background: () => {} });
const capabilities = capabilitiesOf(complete());
const sample = (offered = capabilities) =>
  Array.from({ length: 200 }, (_, seed) => randomWorkload(new Random(seed), offered));
const kindsIn = (workloads) => new Set(workloads.flatMap(({ operations }) => operations.map(({ kind }) => kind)));

test('a seed fixes the workload', () => {
  expect(sample()).toEqual(sample());
});

test('all kinds of call occur, and only those that the target has', () => {
  expect(kindsIn(sample()).size).toBe(21);
  const methods = new Set(['stat', 'readdir', 'open', 'close', 'read']);
  expect([...kindsIn(sample({ ...capabilities, methods }))].sort()).toEqual(['close', 'mount', 'open', 'unmount']);
});

test('most calls succeed, some fail, and none ends its workload', () => {
  const outcomes = sample().flatMap((workload) => {
    const run = runLive(workload, complete());
    expect(run.outcomes).toHaveLength(workload.operations.length);
    return run.outcomes;
  });
  const failed = outcomes.filter((outcome) => outcome !== 'ok').length / outcomes.length;
  expect(failed).toBeGreaterThan(0.02);
  expect(failed).toBeLessThan(0.15);
});

test('variations keep most of their parent, stay bounded and never part an unmount from its mount', () => {
  let parent = randomWorkload(new Random(0), capabilities);
  for (let generation = 1; generation < 300; generation++) {
    const child = randomWorkload(new Random(generation), capabilities, parent);
    const calls = (workload) => workload.operations.filter(({ kind }) => kind !== 'background');
    const kinds = child.operations.map(({ kind }) => kind).join(' ');
    expect(kinds.replaceAll('unmount mount', '')).not.toMatch('mount');
    expect(calls(child).length).toBeGreaterThanOrEqual(Math.min(calls(parent).length, 48) - 3);
    expect(calls(child).length).toBeLessThan(64);
    expect(runLive(child, complete()).outcomes).toHaveLength(child.operations.length);
    parent = child;
  }
});
