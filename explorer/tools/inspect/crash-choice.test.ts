import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeTrace } from '../../../tracer/file/trace-file.js';
import { planAt } from '../../plans/saved-crash.js';
import { CrashChoice } from './crash-choice.js';
import { EventLog } from './event-log.js';

const { recordings, sites } = await decodeTrace(
  readFileSync(new URL('../../../tracer/file/fixtures/v1.trace', import.meta.url)),
  '',
);
const log = new EventLog(recordings[1], sites);
/** Five stores share a line, the last of them runs on to a second, and the tail is on a third. */
const FENCE_OF_WRITE = 29;

test('any toggles and tears leave a reachable set, which survives being saved', () => {
  const property = fc.property(fc.array(fc.tuple(fc.nat(5), fc.boolean())), (steps) => {
    const choice = new CrashChoice(log, log.momentOf(FENCE_OF_WRITE));
    for (const [row, tears] of steps) {
      if (tears) choice.tear(choice.rows[row].store, 0);
      else choice.toggle(choice.rows[row].store);
    }
    const { point, kept } = planAt(choice.point, choice.crash);
    expect(point.stores.map((store) => point.fate(kept, store))).toEqual(
      point.stores.map((store) => choice.fateOf(store)),
    );
    const [kind, length, ino] = point.stores.map((store) => choice.fateOf(store));
    expect(['lost lost lost', 'kept lost lost', 'kept kept lost', 'kept kept kept']).toContain(
      `${kind} ${length} ${ino}`,
    );
  });
  fc.assert(property, { seed: 1 });
});

test('the count of stores in flight is that of the crash point, at every time', () => {
  for (let time = 0; time <= log.count; time++) {
    expect(log.inFlight[time]).toBe(new CrashChoice(log, { operationIndex: 0, time }).rows.length);
  }
});
