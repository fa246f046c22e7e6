import { expect, test } from 'vitest';
import { Errno } from '../errno.js';
import { mapStore, workloadOf } from './fixtures/map-store.js';
import { INTEGER_KEYS } from './keys.js';
import { observe } from './observe.js';
import { ReferenceMap } from './reference-map.js';
import { KeyValueSession } from './session.js';

function firstComplaint(text, faults?) {
  const workload = workloadOf(text);
  const store = mapStore(faults);
  const session = new KeyValueSession(store);
  const reference = new ReferenceMap();
  for (const operation of workload.operations) {
    const mismatch = reference.apply(operation, session.apply(operation), session.result);
    if (mismatch) return mismatch.message;
  }
  return reference.compare(observe(store, workload, INTEGER_KEYS))?.message;
}

const failing = (errno) => () => ({
  put() {
    throw new Errno(errno);
  },
});

test('a sound store draws no complaint', () => {
  expect(firstComplaint('put 1..9; put 3 bytes 0; delete 4..5; get 1..10; scan 2..7; sync; remount')).toBeUndefined();
});

test.each([
  ['put 1; get 1', () => ({ get: () => undefined }), 'in the answer to get 1, key 1 is missing'],
  ['put 1; delete 1; get 1', () => ({ delete() {} }), 'in the answer to get 1, key 1 should be absent'],
  ['put 1..3; scan 1..2', (map) => ({ scan: () => map }), /scan 1..2, scan gives key 3, which is outside its range/],
  ['put 1..3; scan 2..3', (map) => ({ scan: () => [[2, map.get(2)]] }), 'in the answer to scan 2..3, key 3 is missing'],
  ['put 1; put 1', (map) => ({ put: (key, value) => map.set(key, map.get(key) ?? value) }), 'key 1 has a wrong value'],
  ['put 1', failing('ENOSPC'), 'put 1 version 1 fails with ENOSPC'],
  ['smalldevice; put 1', failing('EIO'), 'put 1 version 1 fails with EIO'],
])('%s is checked', (text, faults, complaint) => {
  expect(firstComplaint(text, faults)).toMatch(complaint);
});

test('a write may be unsupported, or find the small device full, if it changes nothing', () => {
  expect(firstComplaint('put 1; get 1', failing('EOPNOTSUPP'))).toBeUndefined();
  expect(firstComplaint('smalldevice; put 1; get 1', failing('ENOSPC'))).toBeUndefined();
  const halfDone = (map) => ({ put: (key, value) => map.set(key, value) && failing('ENOSPC')().put() });
  expect(firstComplaint('smalldevice; put 1', halfDone)).toBe('key 1 should be absent');
});
