import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Recording, SavedOperation, SavedPlan } from '../tracer/file/contents.js';
import { decodeTrace, encodeTrace } from '../tracer/file/trace-file.js';
import { goal, median, type Row, table, whole } from './table.js';
import { MAIN, ViewerSession } from './viewer-session.js';

export const TWIN_PAGE_RUN = ['nova', '--bug', 'fortis-twin-page-pointer-no-fence', '--workload', 'ace:seq1'] as const;

const EVENTS = 1_000_000;
/** A run explores few of its operations, so one copy in this many keeps its crash plans. */
const COPIES_PER_EXPLORED = 50;
const RUNS = 3;
/** Between keys, as when one is held down. */
const PAUSE_MS = 30;

const PAGE_UP = '\x1b[5~';
/** Each key changes the screen. The searches find nothing, so each of their keys scans every event. */
const KEYS: readonly (readonly [what: string, keys: readonly string[]])[] = [
  ['going to a finding', ['\r']],
  ['moving', ['j', 'k', 'G', PAGE_UP, PAGE_UP, 'k', '[', '{', '(', '}']],
  ['searching for text', [...'/@text', '\r', 'j', 'N']],
  ['searching for a value', [...'/0xfedcb', '\r', 'j', 'n']],
  ['filtering', ['u', 'u', 'f', 'j', '\r', 'u', 'f', '\t', '\r', 'g', 'G', 'x']],
  ['opening a crash', ['{', '\r', ' ', '[', '[', 'A']],
  ['changing screens', ['2', '\t', 'G', '\r', '?', '1']],
];

interface Timings {
  readonly openMs: number;
  readonly keyMs: readonly number[];
}

function shifted({ exploration, ...operation }: SavedOperation, by: number, isExplored: boolean): SavedOperation {
  const shift = ({ crash: { time, lost, torn }, ...plan }: SavedPlan): SavedPlan => ({
    ...plan,
    crash: {
      time: time + by,
      lost: lost.map((event) => event + by),
      torn: torn.map((store) => ({ ...store, event: store.event + by })),
    },
  });
  const kept = isExplored && exploration ? { ...exploration, plans: exploration.plans.map(shift) } : undefined;
  return { ...operation, end: operation.end + by, exploration: kept };
}

/** One workload's trace, over and over, as a single long one. */
function repeated(recording: Recording): Recording {
  const { pathSite, pathParent, ...columns } = recording.columns;
  const { length } = columns.kind;
  const starts = Array.from({ length: Math.ceil(EVENTS / length) }, (_, copy) => copy * length);
  const longColumns = Object.entries(columns).map(([name, column]) => {
    const long = new (column.constructor as typeof Int32Array)(column.length * starts.length);
    for (const copy of starts.keys()) long.set(column, copy * column.length);
    return [name, long];
  });
  return {
    ...recording,
    columns: { ...Object.fromEntries(longColumns), pathSite, pathParent },
    operations: starts.flatMap((start, copy) =>
      recording.operations.map((operation) => shifted(operation, start, copy % COPIES_PER_EXPLORED === 0)),
    ),
    violations: starts.flatMap((start) =>
      recording.violations.map(({ event, earlier = event, message }) => ({
        event: event + start,
        earlier: earlier + start,
        message,
      })),
    ),
  };
}

async function writeLongTrace(file: string): Promise<void> {
  execFileSync(process.execPath, [MAIN, 'trace', ...TWIN_PAGE_RUN, '--no-fixes', '--output', file], { stdio: 'pipe' });
  const trace = await decodeTrace(readFileSync(file), file);
  writeFileSync(file, encodeTrace({ ...trace, recordings: [repeated(trace.recordings[0])] }));
}

async function timeSession(file: string, columns: number, rows: number): Promise<Timings> {
  const started = performance.now();
  const session = new ViewerSession([file], { columns, rows });
  await session.showing('quit');
  const openMs = performance.now() - started;
  const keyMs: number[] = [];
  for (const key of KEYS.flatMap(([, keys]) => keys)) {
    await setTimeout(PAUSE_MS);
    keyMs.push(await session.press(key));
  }
  await session.quit();
  return { openMs, keyMs };
}

async function rowsFor(file: string, columns: number, rows: number): Promise<Row[]> {
  const sessions: Timings[] = [];
  for (let run = 0; run < RUNS; run++) sessions.push(await timeSession(file, columns, rows));
  const openMs = median(sessions.map((session) => session.openMs));
  const keys = KEYS.flatMap(([what, own]) => own.map(() => what));
  const keyMs = keys.map((_, index) => median(sessions.map((one) => one.keyMs[index])));
  const slowest = Math.max(...keyMs);
  const size = `${columns}x${rows}`;
  return [
    [`${size}: from the command to the first frame`, `${whole(openMs)} ms`, goal('at most 2 s', openMs <= 2000)],
    [
      `${size}: the slowest of ${keys.length} keys (${keys[keyMs.indexOf(slowest)]})`,
      `${whole(slowest)} ms (median ${whole(median(keyMs))} ms)`,
      goal('at most 50 ms', slowest <= 50),
    ],
  ];
}

/** The viewer on a trace of a million events. Each time is the median of a few sessions. */
export async function viewer(): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'afterimage-bench-'));
  try {
    const file = join(folder, 'long.trace');
    await writeLongTrace(file);
    return table(['Measure', 'Figure', 'Goal'], [...(await rowsFor(file, 80, 24)), ...(await rowsFor(file, 200, 50))]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
