import { expect, test, vi } from 'vitest';
import { BranchWatch, hasBranch } from './branch-watch.js';
import { ImageMemo } from './image-memo.js';

function counting(memo: ImageMemo, passes = true) {
  const check = vi.fn(() => passes);
  const on = (changes: (number | undefined)[], inputs = 'write'): boolean =>
    changes.length === 0
      ? memo.recall(() => inputs, check, Boolean)
      : memo.within(changes[0] === undefined ? undefined : { memory: changes[0], folder: 0 }, () =>
          on(changes.slice(1), inputs),
        );
  return { check, on };
}

test('a check is made once for each image and input, by whatever changes the image is reached', () => {
  const { check, on } = counting(new ImageMemo(new Int32Array(1), true, 8));
  on([2 ** 32 + 1]);
  on([2 ** 32 + 2 ** 32 - 1, 2]);
  expect(check).toHaveBeenCalledTimes(1);
  on([2 ** 33 + 1]);
  on([2 ** 32 + 1], 'sequel');
  expect(check).toHaveBeenCalledTimes(3);
});

test('nothing is remembered of a failure, of an unknown image, or when it is off', () => {
  for (const [isOn, passes, changes] of [
    [true, false, [1]],
    [true, true, [undefined, 1]],
    [false, true, [1]],
  ] as const) {
    const { check, on } = counting(new ImageMemo(new Int32Array(1), isOn, 8), passes);
    on([...changes]);
    on([...changes]);
    expect(check).toHaveBeenCalledTimes(2);
  }
});

test('a remembered check still counts its branches as taken', () => {
  const hits = new Int32Array(70);
  const memo = new ImageMemo(hits, true, 8);
  const check = vi.fn(() => [0, 31, 69].map((branch) => hits[branch]++));
  memo.recall(() => '', check, Boolean);
  const watch = new BranchWatch(hits);
  memo.recall(() => '', check, Boolean);
  const taken = watch.taken();
  expect(check).toHaveBeenCalledTimes(1);
  expect([...hits.keys()].filter((branch) => hasBranch(taken, branch))).toEqual([0, 31, 69]);
});
