// This build beside one of the release 3fe290b. The two take turns, so that a drift in the machine's speed meets both.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Report } from '../explorer/contract/report.js';
import { FILE_SYSTEMS, statesIn, THIS_BUILD, type Timed, timeCheck, warmUp } from './command.js';
import { isolated } from './isolated.js';
import { memsetCost } from './store-log.js';
import { goal, median, type Row, seconds, table, times, whole } from './table.js';

const VARIABLE = 'AFTERIMAGE_RELEASE';
const TURNS = Number(process.env.AFTERIMAGE_TURNS ?? 3);
/** A floor on the default workloads takes many minutes. */
const FLOOR_WORKLOAD = 'ace:seq2';
const ROUNDS = [8, 80, 800, 8000, 80_000];
const FLOOR_GOALS = { nova: 1.5, pmfs: 2, winefs: 2 };
const GIGABYTE_MIB = 953;
const MEMSET_BYTES = 2 ** 20;

/** The `dist` folders of the release and of this build. */
type Builds = readonly [string, string];

function findBuilds(): Builds {
  const dist = resolve(process.env[VARIABLE] ?? '', 'dist');
  if (!process.env[VARIABLE] || !existsSync(join(dist, 'bench', 'floor.js'))) {
    throw new Error(
      `${VARIABLE} must name a checkout of 3fe290b in which \`npx tsc -p tsconfig.bench.json\` has been run`,
    );
  }
  return [dist, THIS_BUILD];
}

/** For each build, what each of its turns gave. */
function inTurns<Result>(builds: Builds, measure: (build: string) => Result): Result[][] {
  const turns = Array.from({ length: TURNS }, () => builds.map(measure));
  return builds.map((_, index) => turns.map((turn) => turn[index]));
}

function callIn(build: string, module: string, name: string, ...args: readonly unknown[]): number {
  return isolated<number>(pathToFileURL(join(build, 'bench', module)).href, name, ...args);
}

function describeCheck({ output, wallMs, cpuMs, peakMiB }: Timed<Report>): string {
  return `${seconds(wallMs)}, ${seconds(cpuMs)} of CPU, ${whole(peakMiB)} MiB, ${whole(statesIn(output))} states`;
}

function checkRow(builds: Builds, args: readonly string[], limit: number): Row {
  const [then, now] = inTurns(builds, (build) => timeCheck(args, { build })).map(
    (runs) => runs.toSorted((a, b) => a.wallMs - b.wallMs)[TURNS >> 1],
  );
  const ratio = now.wallMs / then.wallMs;
  return [
    `\`check ${args.join(' ')}\``,
    describeCheck(then),
    `${times(ratio)}: ${describeCheck(now)}`,
    goal(`at most ${limit}×, in 1 GB`, ratio <= limit && now.peakMiB <= GIGABYTE_MIB),
  ];
}

function floorRow(builds: Builds, target: keyof typeof FLOOR_GOALS): Row {
  // A floor has no shrinking in it.
  const args = [target, '--workload', FLOOR_WORKLOAD, '--jobs', '1', '--no-shrink'];
  const [then, now] = inTurns(
    builds,
    (build) => timeCheck(args, { build }).wallMs / callIn(build, 'floor.js', 'floorOf', target, [FLOOR_WORKLOAD]),
  ).map(median);
  const limit = FLOOR_GOALS[target];
  return [
    `${target} on \`${FLOOR_WORKLOAD}\`: one worker against its floor`,
    times(then),
    times(now),
    goal(`at most ${limit}×`, now <= limit),
  ];
}

function longOperationRows(builds: Builds): Row[] {
  const timesMs = ROUNDS.map((rounds) =>
    inTurns(builds, (build) => callIn(build, 'planning.js', 'longOperationMs', rounds)).map(median),
  );
  return ROUNDS.slice(1).map((rounds, step) => {
    const [shorter, longer] = timesMs.slice(step);
    const cells = longer.map((ms, side) => `${times(ms / shorter[side])}: ${whole(1000 * ms)} µs`);
    const measure = `An operation of ${whole(rounds)} rounds against one of ${whole(ROUNDS[step])}`;
    return [measure, ...cells, goal('at most 12×', longer[1] / shorter[1] <= 12)];
  });
}

async function memsetRow([release, build]: Builds): Promise<Row> {
  const describe = ({ output, wallMs, peakMiB }: Timed<Report>): string =>
    `${output.summary.complete ? 'complete' : 'incomplete'}, ${seconds(wallMs)}, ${whole(peakMiB)} MiB`;
  // The release's time grows with the square of the length.
  const then = await memsetCost(MEMSET_BYTES / 64, release);
  const now = await memsetCost(MEMSET_BYTES, build);
  const isMet = now.output.summary.complete && now.wallMs <= 10_000 && now.peakMiB <= GIGABYTE_MIB / 2;
  return [
    'A store log with a `memset`',
    `16 KiB: ${describe(then)}`,
    `1 MiB: ${describe(now)}`,
    goal('complete, in 10 s and 500 MB', isMet),
  ];
}

export async function againstRelease(): Promise<string> {
  const builds = findBuilds();
  for (const build of builds) for (const target of FILE_SYSTEMS) warmUp(target, build);
  return table(
    ['Measure', 'At 3fe290b', 'Now', 'Goal'],
    [
      checkRow(builds, ['pmfs'], 1.5),
      checkRow(builds, ['nova'], 1.5),
      checkRow(builds, ['nova', '--workload', 'ace:seq3'], 2),
      ...FILE_SYSTEMS.map((target) => floorRow(builds, target)),
      ...longOperationRows(builds),
      await memsetRow(builds),
    ],
  );
}
