import { expect, test } from 'vitest';
import { Mutex } from './mutex.js';

test('async callers get the mutex one at a time, in the order in which they asked', async () => {
  const mutex = new Mutex();
  const steps = [];
  const use = async (name) => {
    await mutex.lock();
    steps.push(`${name} in`);
    await new Promise(setImmediate);
    steps.push(`${name} out`);
    mutex.unlock();
  };
  await Promise.all(['a', 'b', 'c'].map(use));
  expect(steps).toEqual(['a in', 'a out', 'b in', 'b out', 'c in', 'c out']);
});

test('a held mutex that is locked and not awaited is a deadlock', () => {
  const mutex = new Mutex();
  mutex.lock();
  mutex.lock();
  expect(() => mutex.unlock()).toThrow('deadlock');
});

test('a free mutex cannot be unlocked', () => {
  expect(() => new Mutex().unlock()).toThrow('not held');
});
