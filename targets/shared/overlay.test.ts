import { createDevice } from 'afterimage';
import { expect, test } from 'vitest';
import { Overlay } from './overlay.js';

test('a word shows its newest value until every store that waits for it has been made', () => {
  const pm = createDevice(64);
  const overlay = new Overlay(pm);
  const values = [1, 2, 1];
  for (const value of values) overlay.set(8, value);
  for (const value of values) {
    pm.writeU64(8, value);
    overlay.settle(8);
    expect(overlay.readU64(8)).toBe(1);
  }
  pm.writeU64(8, 5);
  expect(overlay.readU64(8)).toBe(5);
});
