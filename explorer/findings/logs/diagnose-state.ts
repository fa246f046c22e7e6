import type { Plan } from '../../../tracer/crash-point.js';
import { isStore } from '../../../tracer/events.js';
import type { Log } from '../../../tracer/log.js';
import type { CheckerPool } from '../../execution/checkers/checker-pool.js';
import type { Verdict } from '../../execution/checkers/runner.js';
import type { Failure } from '../../execution/failure.js';
import { crashStateOf, planOf } from '../../plans/crash-state.js';
import { type LogState, logStateOf, type OpenLog } from '../../plans/log-states.js';
import { markersBefore, type Stretch } from '../../plans/regions.js';
import { type Cause, type Diagnosis, Diagnostician } from '../diagnosis.js';

/** `returned` says that the checker objects only once it has seen markers that came after the stores. */
export interface LogDiagnosis extends Diagnosis {
  readonly markerCount: number;
  /** Those that allow its state. */
  readonly models: readonly string[];
  /** The later store that the one to blame should have waited for, where none was lost. */
  readonly mender?: number;
  /** The cause before it was traced further back, which the ids of older baselines come from. */
  readonly nearerCause?: Cause;
}

/** How many later calls are tried as the one that mends an image. */
const MAX_MENDERS = 32;

type StateOf = (plan: Plan, returned: boolean) => LogState | undefined;

class Unanswered {
  constructor(readonly state: LogState) {}
}

/**
 * The diagnostician wants each verdict at once, and a checker takes its time. Since it asks the same questions given
 * the same answers, it is started over with one more answer until it has them all.
 */
async function diagnoseWith(
  checkers: CheckerPool,
  failure: Failure,
  stateOf: StateOf,
  diagnose: (test: (plan: Plan, returned: boolean) => Verdict) => Diagnosis,
): Promise<Diagnosis> {
  const answers: Verdict[] = [];
  const alike = (verdict: Verdict): Verdict => (verdict?.aspect === failure.aspect ? verdict : undefined);
  for (;;) {
    let asked = 0;
    try {
      return diagnose((plan, returned) => {
        if (asked === answers.length) {
          const state = stateOf(plan, returned);
          const trial = state && checkers.submit(state);
          if (trial && !trial.isDone) throw new Unanswered(trial.state);
          answers.push(alike(trial?.verdict));
        }
        return answers[asked++];
      });
    } catch (thrown) {
      if (!(thrown instanceof Unanswered)) throw thrown;
      answers.push(alike(await checkers.test(thrown.state)));
    }
  }
}

/** How many models allow a state, where the medium has several. */
export function reachOf({ model }: Log, plan: Plan): number {
  return model.narrator?.modelsAllowing(plan).length ?? 0;
}

/** The same fault in a state nearby that more models allow. The smallest state may need what no real system does. */
async function withMostModels(
  opened: OpenLog,
  checkers: CheckerPool,
  stretch: Stretch,
  diagnosis: LogDiagnosis,
): Promise<LogDiagnosis> {
  const { log, analysed } = opened;
  const { cause, plan, markerCount, failure } = diagnosis;
  let best = diagnosis;
  if (cause.kind !== 'lost') return best;
  for (const near of log.model.narrator?.likelierThan(plan) ?? []) {
    if (reachOf(log, near) <= best.models.length) continue;
    const state = logStateOf(analysed, near, markerCount);
    const verdict = await checkers.test(state);
    if (verdict?.aspect !== failure.aspect) continue;
    const other = await nearestDiagnosis(opened, checkers, stretch, state, verdict);
    if (other.cause.kind === 'lost' && other.cause.stores[0] === cause.stores[0]) best = other;
  }
  return best;
}

async function nearestDiagnosis(
  { log, analysed }: OpenLog,
  checkers: CheckerPool,
  stretch: Stretch,
  state: LogState,
  failure: Failure,
): Promise<LogDiagnosis> {
  const withMarkers = (plan: Plan, markerCount: number): LogState => logStateOf(analysed, plan, markerCount);
  // A smaller state is no better if fewer models allow it.
  const reach = reachOf(log, state);
  const run = async (from: Plan, returned: boolean, stateOf: StateOf): Promise<Omit<LogDiagnosis, 'markerCount'>> => {
    const likelyStateOf: StateOf = (plan, isAfter) => (reachOf(log, plan) < reach ? undefined : stateOf(plan, isAfter));
    const diagnosis = await diagnoseWith(checkers, failure, likelyStateOf, (test) =>
      new Diagnostician(analysed, stretch, test).diagnose(from, returned, failure),
    );
    return { ...diagnosis, models: log.model.narrator?.modelsAllowing(diagnosis.plan) ?? [] };
  };
  const failsAlike = async (other: LogState): Promise<boolean> =>
    (await checkers.test(other))?.aspect === failure.aspect;
  const afterMarker = async (from: LogState): Promise<LogDiagnosis> => {
    const { markerCount } = from;
    const stateOf: StateOf = (plan, returned) => (returned ? withMarkers(plan, markerCount) : undefined);
    return { ...(await run(from, true, stateOf)), markerCount };
  };

  // First as a crash right after the last store that it keeps, with the markers up to there.
  const afterStore = (plan: Plan): LogState => withMarkers(plan, markersBefore(log, stretch, plan.point.time - 1));
  const diagnosis = await run(state, false, afterStore);
  const smallest = afterStore(diagnosis.plan);
  if (!(await failsAlike(smallest))) return afterMarker(state);

  // That store may be to blame only for being the first after a marker.
  const { markerCount, point } = smallest;
  if (point.time > stretch.start && markerCount > stretch.firstMarkers) {
    const without = planOf(analysed, { ...crashStateOf(smallest), time: point.time - 1 });
    const marked = withMarkers(without, markerCount);
    if (await failsAlike(marked)) return afterMarker(marked);
  }
  return { ...diagnosis, markerCount };
}

function prefixState({ log, analysed }: OpenLog, stretch: Stretch, time: number): LogState {
  return logStateOf(analysed, analysed.prefixPlan(time), markersBefore(log, stretch, time - 1));
}

/** The first store after `opener` with which the image is good again. */
async function menderOf(
  opened: OpenLog,
  checkers: CheckerPool,
  stretch: Stretch,
  opener: number,
): Promise<number | undefined> {
  const { trace } = opened.log;
  const candidates: number[] = [];
  for (let event = opener + 1; event < stretch.end && candidates.length < MAX_MENDERS; event++) {
    if (!isStore(trace.kind[event]) || !trace.changes(event)) continue;
    if (candidates.length > 0 && trace.path[candidates[candidates.length - 1]] === trace.path[event]) candidates.pop();
    candidates.push(event);
  }
  for (const store of candidates) {
    const verdict = await checkers.test(prefixState(opened, stretch, store + 1));
    if (!verdict) return store;
    if (verdict.isRunaway) break;
  }
  return undefined;
}

/** Finds the smallest crash that fails as `state` does, and the stores that are to blame. */
export async function diagnoseState(
  opened: OpenLog,
  checkers: CheckerPool,
  stretch: Stretch,
  state: LogState,
  failure: Failure,
): Promise<LogDiagnosis> {
  let diagnosis = await nearestDiagnosis(opened, checkers, stretch, state, failure);
  diagnosis = await withMostModels(opened, checkers, stretch, diagnosis);
  // If the image was bad before a store was made, neither that store nor its loss is to blame.
  const { cause } = diagnosis;
  if (cause.kind === 'lost' && cause.stores[0] > stretch.start && !diagnosis.returned) {
    const before = prefixState(opened, stretch, cause.stores[0]);
    const earlier = await checkers.test(before);
    if (earlier) {
      diagnosis = { ...(await nearestDiagnosis(opened, checkers, stretch, before, earlier)), nearerCause: cause };
    }
  }
  const smallest = logStateOf(opened.analysed, diagnosis.plan, diagnosis.markerCount);
  diagnosis = { ...diagnosis, failure: await checkers.detailed(smallest, diagnosis.failure) };
  const opener = 'opener' in diagnosis.cause && !diagnosis.returned ? diagnosis.cause.opener : undefined;
  return opener === undefined ? diagnosis : { ...diagnosis, mender: await menderOf(opened, checkers, stretch, opener) };
}
