import { expect, test } from 'vitest';
import { formatStore, valueFor } from '../fixtures/key-value-tests.js';
import { heapNodes } from './heap.js';
import { Node } from './layout.js';
import { logEntries } from './log.js';
import target from './target.js';

/** Keys 1 and 2 are present, and key 3's node is free. */
function afterDelete() {
  const { pm, mount } = formatStore(target);
  const store = mount();
  for (const key of [1, 2, 3]) store.put(key, valueFor(key));
  store.delete(3);
  const [, first, , free] = heapNodes(pm);
  return { pm, mount, store, first, free };
}

test('the heap scan hands a free node out again', () => {
  const { pm, mount, free } = afterDelete();
  mount().put(3, valueFor(3));
  expect([heapNodes(pm).length, free.present]).toEqual([4, 1]);
});

test('it owns present nodes, but not the log, slack or free nodes', () => {
  const { store, first, free } = afterDelete();
  const value = first.$address + Node.offsetOf('value');
  expect([value + 7, first.next.addressOf(0)].map((address) => store.owns(address))).toEqual([true, true]);
  expect([0, value + 8, free.$address].map((address) => store.owns(address))).toEqual([false, false, false]);
});

test.each([
  ['is still active', ({ pm }) => Object.assign(logEntries(pm)[1], { active: 1 })],
  ['is still locked', ({ first }) => Object.assign(first, { lock: 1 })],
  ['has leaked', ({ free }) => Object.assign(free, { present: 1 })],
])('what %s fails the audit until a recovery', (message, damage) => {
  const parts = afterDelete();
  damage(parts);
  expect(() => parts.store.audit()).toThrow(message);
  parts.mount().audit();
});

test('the audit finds a level that skips a node', () => {
  const { store, first } = afterDelete();
  first.next.set(0, 0);
  expect(() => store.audit()).toThrow('level 0 does not lead from key 1 to the next present node');
});
