import { expect, test } from 'vitest';
import { Errno } from '../errno.js';
import { mapStore, PLAIN, storeAfter, workloadOf } from './fixtures/map-store.js';
import { INTEGER_KEYS } from './keys.js';
import { observe } from './observe.js';
import { probe } from './probe.js';

/** The faults start only once the workload has run and its state has been read. */
function probeAfter(text, faults = (_map) => ({})) {
  let map: Map<number, Uint8Array>;
  const store = storeAfter(
    text,
    mapStore((own) => {
      map = own;
      return {};
    }),
  );
  const workload = workloadOf(text);
  const state = observe(store, workload, INTEGER_KEYS);
  return probe(Object.assign(store, faults(map)), state, workload, PLAIN)?.message;
}

const full = () => ({
  put() {
    throw new Errno('ENOSPC');
  },
});

test.each(['mount', 'put 1..5; delete 2', 'put 4294967294'])('a sound store passes after %s', (text) => {
  expect(probeAfter(text)).toBeUndefined();
  expect(probeAfter(text, () => ({ scan: undefined, delete: undefined }))).toBeUndefined();
});

test('only the small device may be full', () => {
  expect(probeAfter('smalldevice; put 1', full)).toBeUndefined();
  expect(probeAfter('put 1', full)).toMatch(/^on the recovered store, put 1 .* fails with ENOSPC/);
});

test.each([
  [
    'a split that drops an old key',
    (map) => ({ put: (key, value) => map.set(key, value).size > 64 && map.delete(20) }),
  ],
  ['resumed work that drops one', (map) => ({ background: () => map.delete(20) })],
])('it finds %s', (_, faults) => {
  expect(probeAfter('put 10,20..50', faults)).toBe('after more writes to the recovered store, key 20 is missing');
});

test('it writes again to a key that the workload deleted', () => {
  const stuck = (map) => ({ put: (key, value) => key !== 3 && map.set(key, value) });
  expect(probeAfter('put 3; put 500; delete 3', stuck)).toMatch('key 3 is missing');
});
