import fs from 'node:fs';
import os from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { openLog, plannedPoints } from '../../../explorer/plans/log-states.js';
import { stretchesOf } from '../../../explorer/plans/regions.js';
import { flush, logOf, store } from './fixtures/logs.js';
import { ImageFollower } from './image-follower.js';
import { openStoreLog } from './open-log.js';

const record = fc.oneof(
  fc.tuple(fc.nat(250), fc.bigInt(0n, 255n), fc.constantFrom(1, 8, 16)).map(([offset, byte, size]) => {
    return store(offset, byte * (((1n << BigInt(8 * size)) - 1n) / 255n), 10, size);
  }),
  fc.nat(250).map((offset) => flush(offset)),
  fc.constant('FENCE'),
);

test('copying only its lines gives each image, in whatever order the images come', async () => {
  const folder = fs.mkdtempSync(join(os.tmpdir(), 'afterimage-test-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  const log = join(folder, 'random.log');
  const picks = fc.array(fc.nat(), { minLength: 20, maxLength: 20 });
  const property = fc.asyncProperty(
    fc.array(record, { minLength: 15, maxLength: 30 }),
    picks,
    async (records, order) => {
      fs.writeFileSync(log, logOf([store(0, 1), records]));
      const opened = openLog(await openStoreLog({ log }));
      const settings = { strategy: '2cp', pairs: false, maxStates: 1, seed: 0 };
      const states = [...plannedPoints(opened, stretchesOf(opened.log, {}), settings)].flatMap((point) => point.states);
      const memory = Buffer.from(opened.analysed.timeline.memory.buffer);
      const copy = Buffer.alloc(memory.length);
      const follower = new ImageFollower();
      for (const state of order.map((pick) => states[pick % states.length])) {
        opened.analysed.withImage(state, () => {
          for (const line of follower.moveTo(state)) memory.copy(copy, 64 * line, 64 * line, 64 * (line + 1));
          expect(copy.equals(memory)).toBe(true);
        });
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40 });
});
