import { expect, test } from 'vitest';
import { mapStore, storeAfter, workloadOf } from './fixtures/map-store.js';
import { INTEGER_KEYS } from './keys.js';
import { observe } from './observe.js';
import { render } from './state.js';

const WORKLOAD = 'put 2; put 1 bytes 100; put 3; delete 3';
const look = (faults?) => observe(storeAfter(WORKLOAD, mapStore(faults)), workloadOf(WORKLOAD), INTEGER_KEYS);
const PAIRS = ['key 1: 100 bytes of version 1', 'key 2: 8 bytes of version 1'];

test('a sound store shows its pairs, with scan or without', () => {
  expect(render(look())).toEqual(PAIRS);
  expect(render(look(() => ({ scan: undefined })))).toEqual(PAIRS);
});

test('a state shares no memory with the store', () => {
  const store = storeAfter(WORKLOAD);
  const state = observe(store, workloadOf(WORKLOAD), INTEGER_KEYS);
  store.get(1).fill(0);
  expect(render(state)).toEqual(PAIRS);
});

function* endlessly(pair) {
  for (;;) yield pair;
}

test.each([
  ['scan gives key 1 after key 2', (map) => ({ scan: () => map })],
  ['scan gives key 1 twice', (map) => ({ scan: () => endlessly([1, map.get(1)]) })],
  ['scan gives key 0, which is outside its range', (map) => ({ scan: () => [[0, map.get(1)]] })],
  ['scan and get disagree about key 2', (map) => ({ scan: () => [[1, map.get(1)]] })],
  ['scan and get disagree about key 1', (map) => ({ get: () => map.get(2) })],
  ['scan and get disagree about key 3', (map) => ({ get: (key) => map.get(key) ?? new Uint8Array(0) })],
])('%s', (message, faults) => {
  expect(look(faults).contradiction?.message).toBe(message);
});
