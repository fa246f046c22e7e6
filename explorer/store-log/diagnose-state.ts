import type { Failure } from '../execution/failure.js';
import { type Diagnosis, Diagnostician } from '../findings/diagnosis.js';
import { crashStateOf, planOf } from '../plans/crash-state.js';
import type { Plan } from '../plans/scene.js';
import type { CheckerPool } from './checkers/checker-pool.js';
import type { Verdict } from './checkers/runner.js';
import type { LogState } from './log-states.js';
import type { OpenLog } from './open-log.js';
import { markersBefore, type Stretch } from './regions.js';

/** `returned` says that the checker objects only once it has seen markers that came after the stores. */
export interface LogDiagnosis extends Diagnosis {
  readonly markerCount: number;
}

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

/** Finds the smallest crash that fails as `state` does, and the stores that are to blame. */
export async function diagnoseState(
  { log, scene }: OpenLog,
  checkers: CheckerPool,
  stretch: Stretch,
  state: LogState,
  failure: Failure,
): Promise<LogDiagnosis> {
  const withMarkers = ({ point, kept }: Plan, markerCount: number): LogState => ({
    point,
    kept,
    markerCount,
    hash: scene.hashOf({ point, kept }),
  });
  const run = (from: Plan, returned: boolean, stateOf: StateOf): Promise<Diagnosis> =>
    diagnoseWith(checkers, failure, stateOf, (test) =>
      new Diagnostician(scene, stretch, test).diagnose(from, returned, failure),
    );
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
    const without = planOf(scene, { ...crashStateOf(smallest), time: point.time - 1 });
    const marked = withMarkers(without, markerCount);
    if (await failsAlike(marked)) return afterMarker(marked);
  }
  return { ...diagnosis, markerCount };
}
