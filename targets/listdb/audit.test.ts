import { expect, test } from 'vitest';
import { formatStore, keysIn, valueFor } from '../fixtures/key-value-tests.js';
import { L1_HEAD, LOG_START, MANIFEST, Manifest, Tower, tableAddress } from './layout.js';
import target from './target.js';
import { readEntries } from './wal.js';

/** Two entries make a table, which takes a flush, a checkpoint, a begin, two splices and a finish. */
const STEPS_OF_A_TABLE = 6;

function afterSteps(steps) {
  const { pm, mount } = formatStore(target, { memTableEntries: 2 });
  const store = mount();
  for (const key of [2, 1]) store.put(key, valueFor(key));
  for (let step = 0; step < steps; step++) store.background();
  return { pm, mount, store, entries: readEntries(pm, LOG_START) };
}

test('a merge that is cut short at any step is finished after a mount, and moves no entry', () => {
  for (let steps = 0; steps <= STEPS_OF_A_TABLE; steps++) {
    const { pm, mount, entries } = afterSteps(steps);
    const store = mount();
    for (let step = steps; step < STEPS_OF_A_TABLE; step++) store.background();
    expect([Manifest.at(pm, MANIFEST).removed, keysIn(store)]).toEqual([1, [1, 2]]);
    expect(Tower.at(pm, L1_HEAD).next.get(0)).toBe(entries[1].$address);
  }
});

test("it owns the log up to its tail, and a table's slot while the table is in L0", () => {
  const { store } = afterSteps(1);
  const owned = [LOG_START + 127, LOG_START + 128, tableAddress(0), tableAddress(1)].map((at) => store.owns(at));
  expect(owned).toEqual([true, false, true, false]);
  expect(afterSteps(STEPS_OF_A_TABLE).store.owns(tableAddress(0))).toBe(false);
});

test('the audit finds a compaction log that disagrees with the manifest', () => {
  const { pm, store } = afterSteps(STEPS_OF_A_TABLE);
  Manifest.at(pm, MANIFEST).removed = 0;
  expect(() => store.audit()).toThrow('1 merges begun and 1 done do not fit 1 tables added and 0 removed');
});

test.each([
  ['no list reaches entry 7, of key 2', ([, lower]) => lower.tower.next.set(0, 0)],
  ['a pointer from key 2 does not lead forward', ([upper, lower]) => upper.tower.next.set(0, lower.$address)],
  ['the log is damaged', ([, second]) => second.value.fill(0)],
  ['the log is damaged', ([first]) => first.value.fill(0)],
])('the audit finds that %s', (message, damage) => {
  for (const steps of [1, STEPS_OF_A_TABLE]) {
    const { store, entries } = afterSteps(steps);
    damage(entries);
    expect(() => store.audit()).toThrow(message);
  }
});
