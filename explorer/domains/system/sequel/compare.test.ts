import { expect, test } from 'vitest';
import { DEFAULT_GUARANTEE } from '../judge.js';
import { callOf } from '../operation.js';
import { snapshotOf } from '../state.js';
import { compareSequel } from './compare.js';

const REFUSED = Symbol();

function courseOf(before, [after, result]) {
  return {
    outcomes: [result === REFUSED ? 'refused with Error' : 'ok'],
    results: [snapshotOf(result, 'result', 'result')],
    states: [before, after].map((state) => snapshotOf(state, 'state', 'state')),
  };
}

/** The call is `go(7)`. `live`, `recovered` and `later` are each a state and a result. */
function messageOf(before, live, recovered, { varies = undefined, leaks = false, later = live } = {}) {
  const controls = (approach) => [courseOf(before, approach === 'later' ? later : live)];
  const leeway = { varies: () => varies, guarantee: { ...DEFAULT_GUARANTEE, leaks } };
  return compareSequel([callOf('go', [7])], courseOf(before, recovered), controls, leeway)?.message;
}

const ONE = { id: 1, value: 5 };

test.each([
  ['an id that skips', [ONE], [[ONE, { id: 2, value: 7 }]], [[ONE, { id: 3, value: 7 }]]],
  ['an id that is a key', {}, [{ 0: 7 }, 0], [{ 1: 7 }, 1]],
  ['an id in a Map', new Map(), [new Map([[1, 7]])], [new Map([[2, 7]])]],
  ['an address that the state omits', { used: 1 }, [{ used: 2 }, 64], [{ used: 2 }, 128]],
  ['another free slot', [0, 0], [[7, 0]], [[0, 7]]],
  ['another bit', 1, [3, 64], [5, 128]],
  ['another free block', [64, 128], [[128], 64], [[64], 128]],
])('%s is a choice, unless the definition says that nothing varies', (_, before, live, recovered) => {
  expect(messageOf(before, live, recovered)).toBeUndefined();
  expect(messageOf(before, live, recovered, { varies: false })).toBeDefined();
});

test.each([
  ['a refusal', [], [[7]], [[], REFUSED], 'throws Error'],
  ['a wrong read', [5], [[5], 5], [[5], 6], 'but with no crash it returns 5'],
  ['a wrong pop', [5, 6], [[6], 5], [[6], 6], 'but with no crash it returns 5'],
  ['a stale value', [5], [[5, 7]], [[5, 4]], 'leaves another state'],
  ['a wrong order', [5], [[5, 7]], [[7, 5]], 'leaves another state'],
  ['an overwritten entry', [ONE], [[ONE, { id: 2, value: 7 }], 2], [[{ id: 1, value: 7 }], 1], 'leaves another state'],
  ['an id in use', [ONE], [[ONE, { id: 2, value: 7 }], 2], [[ONE, { id: 1, value: 7 }], 1], 'leaves another state'],
  ['a wrong balance', [10], [[17], 17], [[24], 24], 'leaves another state'],
  [
    'a wrong balance beside a history',
    { sum: 1, log: [] },
    [{ sum: 8, log: [7] }],
    [{ sum: 9, log: [7] }],
    'leaves another state',
  ],
])('%s is a finding, unless the definition says that it varies', (_, before, live, recovered, words) => {
  expect(messageOf(before, live, recovered)).toContain(words);
  expect(messageOf(before, live, recovered, { varies: true })).toBeUndefined();
});

test('what depends on the clock is not compared', () => {
  expect(messageOf({ at: 1 }, [{ at: 2 }], [{ at: 3 }], { later: [{ at: 4 }] })).toBeUndefined();
});

test('a guarantee that allows leaks allows an earlier refusal', () => {
  expect(messageOf([], [[7]], [[], REFUSED], { leaks: true })).toBeUndefined();
});
