import { FILE_SYSTEMS, timeCheck, warmUp } from './command.js';
import { isolated } from './isolated.js';
import { goal, median, type Row, seconds, table, times, whole } from './table.js';

const SMALL_DEVICE_MIB = 4;
const ROUNDS = [8, 80, 800, 8000, 80_000];
const TURNS = 5;

/** The median of each measure. They take turns, so that a drift in the machine's speed meets them all alike. */
function mediansOf(measures: readonly (() => number)[]): number[] {
  const turns = Array.from({ length: TURNS }, () => measures.map((measure) => measure()));
  return measures.map((_, index) => median(turns.map((turn) => turn[index])));
}

function tracingRow(target: string): Row {
  const { tracedMs, plainMs } = isolated<{ tracedMs: number; plainMs: number }>('floor.js', 'tracingCost', target);
  const ratio = tracedMs / plainMs;
  return [
    `${target}: a traced run against a plain one`,
    `${whole(tracedMs)} ms / ${whole(plainMs)} ms = ${times(ratio)}`,
    goal('at most 2×', ratio <= 2),
  ];
}

function floorRow(target: string): Row {
  const [wallMs, floorMs] = mediansOf([
    () => timeCheck([target, '--jobs', '1']).wallMs,
    () => isolated<number>('floor.js', 'floorOf', target, []),
  ]);
  const ratio = wallMs / floorMs;
  return [
    `${target}: a one-worker check against its floor`,
    `${seconds(wallMs)} / ${seconds(floorMs)} = ${times(ratio)}`,
    goal('at most 2×', ratio <= 2),
  ];
}

function longOperationRows(): Row[] {
  const timesMs = mediansOf(ROUNDS.map((rounds) => () => isolated<number>('planning.js', 'longOperationMs', rounds)));
  return ROUNDS.slice(1).map((rounds, index) => {
    const ratio = timesMs[index + 1] / timesMs[index];
    const figure = `${whole(1000 * timesMs[index + 1])} µs / ${whole(1000 * timesMs[index])} µs = ${times(ratio)}`;
    return [
      `One operation of ${whole(rounds)} rounds against one of ${whole(ROUNDS[index])}`,
      figure,
      goal('at most 12×', ratio <= 12),
    ];
  });
}

function deviceRow(): Row {
  const [small, large] = mediansOf(
    [1, 10].map(
      (factor) => () => isolated<number>('floor.js', 'detectorCostPerState', 'nova', factor * SMALL_DEVICE_MIB),
    ),
  );
  const figure = `${whole(large)} µs / ${whole(small)} µs = ${times(large / small)}`;
  return [
    "nova: the detector's cost for each state, on a device 10 times as large",
    figure,
    goal('at most 1.3×', large / small <= 1.3),
  ];
}

/** What the detector costs beyond the target's own work. */
export function overhead(): string {
  for (const target of FILE_SYSTEMS) warmUp(target);
  const rate = isolated<number>('planning.js', 'eventsPerSecond');
  return table(
    ['Measure', 'Figure', 'Goal'],
    [
      ...FILE_SYSTEMS.map(tracingRow),
      ...FILE_SYSTEMS.map(floorRow),
      ['The model and 2CP planning', `${(rate / 1e6).toFixed(2)}M events/s`, goal('at least 1M', rate >= 1e6)],
      ...longOperationRows(),
      deviceRow(),
    ],
  );
}
