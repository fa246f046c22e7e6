import { u32, u64 } from '../annotations/field-types.js';
import type { Mechanism } from '../annotations/mechanism.js';
import type { Range } from '../annotations/pm.js';
import { publish } from '../annotations/publish.js';
import { struct, type View } from '../annotations/struct.js';
import { AnalysedTrace } from '../explorer/plans/analysed-trace.js';
import { planStates } from '../explorer/plans/planner.js';
import { CallPaths } from '../tracer/call-paths.js';
import { EventKind } from '../tracer/events.js';
import { PmModel } from '../tracer/pm/model.js';
import { PmTimeline } from '../tracer/pm/timeline.js';
import { TracedDevice } from '../tracer/pm/traced-device.js';

const DEVICE_BYTES = 16 * 2 ** 20;
/** The same work for every length of operation, so that each pays for its share of garbage collection. */
const ROUNDS_MEASURED = 80_000;
const Cell = struct('cell', { first: u64, second: u32, next: u32 }, { size: 64 });

/** Each round is 4 stores on 2 lines, 2 flushes and a fence. */
function traceRounds(device: TracedDevice, operations: number, rounds: number): number[] {
  const ends: number[] = [];
  device.trace.clear();
  for (let operation = 0, address = 0; operation < operations; operation++) {
    for (let round = 0; round < rounds; round++, address += 128) {
      for (const cell of [Cell.at(device, address), Cell.at(device, address + 64)]) {
        cell.first += 1;
        cell.next += 1;
      }
      device.flush(address, 64);
      device.flush(address + 64, 64);
      device.fence();
    }
    ends.push(device.trace.append(EventKind.Return, 0, 0, 0) + 1);
  }
  return ends;
}

/** The mean time to model, check and plan a trace, with and without the time to record it. */
function timeRounds(
  operations: number,
  rounds: number,
  mechanisms: readonly Mechanism[],
): { events: number; planMs: number; wholeMs: number } {
  const device = new TracedDevice(new ArrayBuffer(DEVICE_BYTES), new CallPaths(1));
  device.recordsViews = mechanisms.length > 0;
  const model = new PmModel(device.trace, DEVICE_BYTES, { eadr: false, atomicWriteBytes: 8 });
  const settings = { strategy: 'mech-2cp', pairs: false, maxStates: 1024, seed: 0 } as const;
  const runs = Array.from({ length: Math.ceil(ROUNDS_MEASURED / (operations * rounds)) }, () => {
    const started = performance.now();
    const ends = traceRounds(device, operations, rounds);
    const traced = performance.now();
    const timeline = new PmTimeline(device.trace, device.cells);
    const analysed = new AnalysedTrace(model.analyse(), timeline, { mechanisms });
    for (const [index, end] of ends.entries()) {
      const { states, bounds } = planStates(analysed, { start: ends[index - 1] ?? 0, end }, settings);
      // States are made as they are tested.
      let made = 0;
      for (const _ of states) made++;
      if (made < rounds || bounds.length > 0) throw new Error('the planner did not plan every round');
    }
    const finished = performance.now();
    timeline.seek(0);
    return { planMs: finished - traced, wholeMs: finished - started };
  });
  return {
    events: device.trace.count,
    planMs: runs.reduce((sum, run) => sum + run.planMs, 0) / runs.length,
    wholeMs: runs.reduce((sum, run) => sum + run.wholeMs, 0) / runs.length,
  };
}

export function eventsPerSecond(): number {
  const { events, planMs } = timeRounds(200, 8, []);
  return events / (planMs / 1000);
}

/** The time to trace, check and plan one operation of so many rounds, once the code is warm. */
export function longOperationMs(rounds: number): number {
  const exposes = (cell: View<typeof Cell>): Range[] => [{ address: cell.$address, size: 8 }];
  const mechanisms = [publish({ name: 'next', struct: Cell, commit: 'next', exposes })];
  timeRounds(1, rounds, mechanisms);
  return timeRounds(1, rounds, mechanisms).wholeMs;
}
