import { expect, test } from 'vitest';
import { CallPaths } from '../../tracer/call-paths.js';
import { EventKind } from '../../tracer/events.js';
import { PmModel } from '../../tracer/pm/model.js';
import { TracedDevice } from '../../tracer/pm/traced-device.js';
import { longOperationKeys } from './step-keys.js';

/** Each round stores, flushes and fences, and that of `unflushed` does not flush. */
function keysOf(rounds, unflushed) {
  const paths = new CallPaths(1);
  const device = new TracedDevice(new ArrayBuffer(8192), paths);
  for (let round = 0; round < rounds; round++) {
    device.writeU64(64 * round, 1);
    if (round !== unflushed) device.flush(64 * round, 8);
    device.fence();
  }
  const span = { start: 0, end: device.trace.append(EventKind.Return, 0, 0, 0) + 1 };
  const model = new PmModel(device.trace, device.size, { eadr: false, atomicWriteBytes: 8 }).analyse();
  return longOperationKeys(device.trace, span, model.signatures(paths));
}

test('a short operation counts as a whole', () => {
  expect(keysOf(3)).toBeUndefined();
});

test('more rounds of a loop bring no new key, and a round that goes otherwise does', () => {
  expect(keysOf(60)).toEqual(keysOf(6));
  expect(keysOf(60, 30).length).toBeGreaterThan(keysOf(60).length);
});
