// While one fault keeps the image bad with no store lost, the checker rejects every state and so says nothing of other
// faults. Those crash points are tested again in a copy of the log in which the stores that are to blame do nothing.
import { Persistency } from '../../tracer/pm/persistency.js';
import { playLog } from '../../tracer/pm/store-log/store-log.js';
import { Timeline } from '../../tracer/pm/timeline.js';
import { Trace } from '../../tracer/trace.js';
import { crashStateOf, planOf } from '../plans/crash-state.js';
import type { PlanSettings } from '../plans/planner.js';
import { type Plan, Scene } from '../plans/scene.js';
import type { CheckerPool } from './checkers/checker-pool.js';
import type { Verdict } from './checkers/runner.js';
import { readExtents } from './initial-pool.js';
import { LogFindings, type Sighting } from './log-findings.js';
import { plannedPoints } from './log-states.js';
import type { OpenLog } from './open-log.js';
import type { Stretch } from './regions.js';

const MAX_ROUNDS = 8;
const MAX_DIAGNOSES = 100;

/** The same events, in which the stores of these call paths write what is already there. */
function withoutStores(opened: OpenLog, paths: ReadonlySet<number>): OpenLog {
  const cells = opened.log.trace.cells.slice();
  const trace = Object.assign(new Trace(), opened.log.trace, { cells, cellBytes: new Uint8Array(cells.buffer) });
  const log = { ...opened.log, trace };
  const memory = new Int32Array(opened.scene.timeline.memory.length);
  const bytes = new Uint8Array(memory.buffer);
  readExtents(opened.pool, opened.touched, (chunk, offset) => bytes.set(chunk, offset));
  playLog(log, memory, (store) => paths.has(trace.path[store]));
  const model = new Persistency(trace, bytes.length, opened.scene.model.hardware).analyse();
  return { ...opened, log, scene: new Scene(model, new Timeline(trace, memory)) };
}

export interface HiddenSearch {
  readonly opened: OpenLog;
  readonly checkers: CheckerPool;
  readonly findings: LogFindings;
  readonly stretches: readonly Stretch[];
  readonly plan: PlanSettings;
  /** How many images the run has tested. */
  readonly position: number;
  /** The caller closes them. */
  checkersFor(copy: OpenLog): CheckerPool;
}

/** The sighting as it shows in the real log, unless it may be only the result of the stores that were left out. */
async function confirmed(search: HiddenSearch, stretch: Stretch, sighting: Sighting): Promise<Sighting | undefined> {
  const { opened, checkers, findings } = search;
  const { diagnosis } = sighting;
  const { scene } = opened;
  const test = (plan: Plan, markerCount: number): Promise<Verdict> =>
    checkers.test({ ...plan, hash: scene.hashOf(plan), markerCount });
  const { kind } = diagnosis.cause;
  if (kind === 'inherited') return undefined;
  if (kind === 'lasting' && !(await test(scene.prefixPlan(stretch.end), stretch.lastMarkers))) return undefined;
  const plan = planOf(scene, crashStateOf(diagnosis.plan));
  if (!(await test(plan, diagnosis.markerCount))) return undefined;
  return findings.sightingOf(stretch, { ...diagnosis, plan }, search.position);
}

/** An exhaustive run keeps to the order within a line, so it tries no store without one to blame on the same line. */
function exemptionOf({ opened: { scene }, findings, plan }: HiddenSearch): (time: number) => boolean {
  if (plan.strategy !== 'exhaustive') return () => false;
  const { line, store, pieceCount } = scene.model;
  const lines = new Set(
    line.subarray(0, pieceCount).filter((_, piece) => findings.openerPaths.has(scene.trace.path[store[piece]])),
  );
  return (time) => {
    const { pieces } = scene.pointAt(time);
    return pieces.length > 0 && pieces.every((piece) => lines.has(line[piece]));
  };
}

/** Adds the faults that others hide to `findings`. Gives the bound that cut the search short, if one did. */
export async function findHiddenFaults(search: HiddenSearch): Promise<string | undefined> {
  const { findings, position } = search;
  const bound = 'a finding makes later states fail, and the search for other faults behind it was cut short';
  for (let round = 0, leftOut = 0; findings.openerPaths.size > leftOut; round++) {
    if (round === MAX_ROUNDS) return bound;
    leftOut = findings.openerPaths.size;
    const copy = withoutStores(search.opened, findings.openerPaths);
    const checkers = search.checkersFor(copy);
    const behind = new LogFindings(copy, checkers);
    const seen = new Set<Sighting>();
    const isExempt = exemptionOf(search);
    const isHidden = (time: number): boolean => findings.spoiledTimes.has(time) && !isExempt(time);
    for (const { stretch, states } of plannedPoints(copy, search.stretches, search.plan, isHidden)) {
      for (const trial of states.map((state) => checkers.submit(state))) {
        const verdict = await checkers.verdictOf(trial);
        if (!verdict) continue;
        if (verdict.isRunaway || behind.diagnoses >= MAX_DIAGNOSES) return bound;
        for (const sighting of await behind.sightingsOf(stretch, trial.state, verdict, position)) {
          const real = !seen.has(sighting) && (await confirmed(search, stretch, sighting));
          seen.add(sighting);
          if (real) findings.reveal(real);
        }
      }
    }
    checkers.close();
  }
  return undefined;
}
