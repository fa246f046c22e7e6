import { expect, test } from 'vitest';
import { CallPaths } from '../../tracer/call-paths.js';
import { EventKind } from '../../tracer/events.js';
import { PmModel } from '../../tracer/pm/model.js';
import { TracedDevice } from '../../tracer/pm/traced-device.js';
import { Random } from '../../tracer/random.js';
import { longOperationKeys, repeatedRounds } from './step-keys.js';

/** Each round stores, flushes and fences, and that of `unflushed` does not flush. */
function loop(rounds, unflushed) {
  const paths = new CallPaths(1);
  const device = new TracedDevice(new ArrayBuffer(8192), paths);
  const fences = [];
  for (let round = 0; round < rounds; round++) {
    device.writeU64(64 * round, 1);
    if (round !== unflushed) device.flush(64 * round, 8);
    fences.push(device.trace.count);
    device.fence();
  }
  const span = { start: 0, end: device.trace.append(EventKind.Return, 0, 0, 0) + 1 };
  const model = new PmModel(device.trace, device.size, { eadr: false, atomicWriteBytes: 8 }).analyse();
  const skipped = repeatedRounds(model, span, paths, new Random(0));
  return {
    keys: longOperationKeys(device.trace, span, model.signatures(paths)),
    crashed: fences.flatMap((fence, round) => (skipped.has(fence) ? [] : round)),
  };
}

test('a short operation counts as a whole, and is crashed at every step', () => {
  expect(loop(3)).toEqual({ keys: undefined, crashed: [0, 1, 2] });
});

test('more rounds of a loop bring no new key, and a round that goes otherwise does', () => {
  expect(loop(60).keys).toEqual(loop(6).keys);
  expect(loop(60, 30).keys.length).toBeGreaterThan(loop(60).keys.length);
});

test('a long loop is crashed at its ends, around a round that goes otherwise, and at a few others', () => {
  const { crashed } = loop(60, 30);
  expect(crashed).toEqual(expect.arrayContaining([0, 1, 2, 29, 30, 31, 59]));
  expect(crashed.length).toBeLessThan(30);
});
