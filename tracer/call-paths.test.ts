import { expect, test } from 'vitest';
import { CallPaths, ROOT_PATH } from './call-paths.js';

test("a function's paths lie in a row for each caller, however many callers there are", () => {
  const paths = new CallPaths(2003);
  const callers = paths.frame(3, 2000);
  for (const caller of [...Array(2000).keys(), 0]) {
    paths.current = callers + caller;
    expect(paths.sitesOf(paths.frame(0, 3) + 2)).toEqual([2, 3 + caller]);
  }
  expect(paths.count).toBe(1 + 2000 + 2000 * 3);
});

test('hashes do not depend on the order of execution', () => {
  const hashesOf = (order: number[]) => {
    const paths = new CallPaths(2);
    for (const site of order) paths.step(ROOT_PATH, site);
    return [0, 1].map((site) => paths.hash[paths.step(ROOT_PATH, site)]);
  };
  expect(hashesOf([1, 0])).toEqual(hashesOf([0, 1]));
  expect(new Set(hashesOf([0, 1])).size).toBe(2);
});

test('recursion shows three levels, and its innermost site', () => {
  const paths = new CallPaths(2);
  for (let level = 0; level < 100; level++) paths.current = paths.frame(0, 2);
  expect(paths.sitesOf(paths.frame(0, 2) + 1)).toEqual([1, 0, 0]);
});

test('a path keeps its outer 47 calls and its own site', () => {
  const paths = new CallPaths(100);
  for (let site = 0; site < 100; site++) paths.current = paths.frame(site, 1);
  expect(paths.sitesOf(paths.current)).toEqual([99, ...[...Array(47).keys()].reverse()]);
});
