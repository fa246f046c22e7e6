import { expect, test } from 'vitest';
import { findingRequests, WorkloadChoice } from './workload-choice.js';

function chosenOf(workloads) {
  const choice = new WorkloadChoice();
  const executor = choice.watching({ parallelism: 1, run: async () => {}, close: async () => {} });
  const task = (workloadIndex, kind) => ({
    kind,
    workloadIndex,
    workload: { suite: 's', index: workloadIndex },
    operationIndex: 2,
  });
  executor.run('survey', { firstWorkload: 0, count: 3, source: { kind: 'suite', suite: 's', from: 0 } });
  executor.run('explore', [task(150, 'operation'), task(1, 'operation'), task(2, 'recovery')]);
  return choice
    .requests({ summary: { workloads } })
    .map(({ workload, explored, thorough }) => [workload.index, explored, thorough]);
}

test('a short run is traced whole, and a long one where it explored', () => {
  expect(chosenOf(3)).toEqual([
    [0, [], true],
    [1, [2], true],
    [2, [], true],
  ]);
  expect(chosenOf(200)).toEqual([
    [1, [2], false],
    [150, [2], false],
  ]);
});

test('findings share a workload, and each recovery that ends gets a trace', () => {
  const finding = (check, times) => ({
    check,
    reproduction: {
      workloadName: 'w',
      workload: 'x',
      operationIndex: 1,
      crashes: times.map((time) => ({ time, lost: [] })),
    },
  });
  const requests = findingRequests({
    findings: [finding('recovery', [5, 2]), finding('stat', [7]), { check: 'unflushed-store' }],
  });
  const timesOf = ({ recoveryOf, crashes }) => [
    recoveryOf?.crashes.map(({ time }) => time),
    crashes.map(({ crash }) => crash.time),
  ];
  expect(requests.map(timesOf)).toEqual([
    [undefined, [5, 7]],
    [[5], [2]],
    [[7], []],
  ]);
});
