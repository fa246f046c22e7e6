import type { Workload } from '../../contract/domain.js';
import { BranchWatch } from '../../execution/branch-watch.js';
import type { LoadedTarget } from '../../execution/loaded-target.js';
import { type Episode, notDeterministic, TracedWorkload } from '../../execution/traced-workload.js';
import { earliestFailure, liveFinding, originOf } from '../../findings/live-finding.js';
import { asOverlapFinding } from '../../findings/overlap-finding.js';
import { contentHash } from '../../plans/content-hash.js';
import { planOf } from '../../plans/crash-state.js';
import { asPlanned, type PlannedState, type Planning, planStates } from '../../plans/planner.js';
import { EpisodeExploration } from './episode-exploration.js';
import { exploreLeaks } from './explore-leaks.js';
import { atFirstCrash, exploreSequel } from './explore-sequel.js';
import { followUpsOf } from './follow-ups.js';
import { type Exploration, maxRunawaysOf, type Task } from './job.js';
import { exploreOverlaps } from './overlap/explore.js';
import { taskProfile, usesIn } from './profile.js';

export interface Explored {
  readonly exploration: Exploration;
  /** What it leads to. */
  readonly tasks: Task[];
  /** The workload as a file would hold it. Only the first result of a job has it. */
  readonly text?: string;
}

type Planned = Planning<Iterable<PlannedState>>;

const NOTHING_PLANNED: Planned = { states: [], bounds: [], distribution: { inFlight: [], unprotected: [] } };

function explored(
  { kind, keys, order, workloadIndex }: Task,
  result: Partial<Exploration>,
  tasks: Task[] = [],
): Explored {
  const { bounds, distribution } = NOTHING_PLANNED;
  const nothing = { states: 0, mechanismStates: 0, bounds, distribution, findings: [], reached: [], runaways: 0 };
  return { exploration: { task: { kind, keys, order, workloadIndex }, ...nothing, ...result }, tasks };
}

function matchedIn({ loaded }: TracedWorkload, { analysed }: Episode): number[] {
  const matched = new Set(analysed.tagged.instances.map(({ mechanism }) => mechanism));
  return loaded.target.mechanisms.flatMap((mechanism, position) => (matched.has(mechanism) ? [position] : []));
}

function exploreEpisode(traced: TracedWorkload, episode: Episode, task: Task, planning: Planned): Explored {
  const { loaded } = traced;
  const { kind, operationIndex, outer } = task;
  const watch = new BranchWatch(loaded.runtime.hits);
  const exploration = new EpisodeExploration(
    traced,
    episode,
    originOf(loaded, traced.workload, operationIndex, outer),
    task.isThorough,
  );
  exploration.testAll(planning.states);
  const findings = [...exploration.stateFindings(), ...(kind === 'final' ? [] : exploration.traceFindings())];
  if (kind === 'final' && exploration.tested > 0 && findings.length === 0) {
    throw notDeterministic(`the crash at the end of ${traced.workload.name} failed only the first time`);
  }
  const result = {
    states: exploration.tested,
    mechanismStates: exploration.ownPlansTested,
    bounds: planning.bounds,
    distribution: planning.distribution,
    findings,
    reached: [...exploration.reached],
    branches: { taken: watch.taken(), mounted: exploration.mounted },
    matched: matchedIn(traced, episode),
    profile: taskProfile(loaded, task, usesIn(loaded, episode)),
    runaways: exploration.runaways,
  };
  return explored(task, result, followUpsOf(traced, episode, task, exploration));
}

function* distinctImages(states: Iterable<PlannedState>): Generator<PlannedState> {
  const seen = new Set<number>();
  for (const state of states) if (!seen.has(state.hash) && seen.add(state.hash)) yield state;
}

function planFor({ loaded }: TracedWorkload, { analysed, span, crashes }: Episode, { kind, spot }: Task): Planned {
  if (kind === 'final') {
    const point = analysed.pointAt(span.end);
    return { ...NOTHING_PLANNED, states: [asPlanned({ point, kept: point.nothingKept() }, true)] };
  }
  const planning = planStates(analysed, span, loaded.setup);
  if (crashes === 0)
    return spot ? { ...planning, states: [...planning.states, asPlanned(planOf(analysed, spot), false)] } : planning;
  // A crash in recovery is held to one expectation, whether or not the mount had returned.
  return { ...planning, states: distinctImages(planning.states) };
}

function exploreTask(traced: TracedWorkload, task: Task, givenUp: boolean): Explored {
  const { operationIndex, outer: { crashes, returned } = { crashes: [], returned: false } } = task;
  const operation = traced.episodeOf(operationIndex);
  if (operationIndex > traced.run.last || contentHash(traced.analysed.trace, operation.span) !== task.content) {
    throw notDeterministic(`operation ${operationIndex} of ${traced.workload.name} stored other bytes when run again`);
  }
  if (givenUp || !traced.canCrash(operationIndex)) return exploreEpisode(traced, operation, task, NOTHING_PLANNED);
  if (task.kind === 'sequel') {
    const { uses, ...result } = exploreSequel(traced, operation, crashes[0], returned, task.isThorough);
    return explored(task, { ...result, profile: taskProfile(traced.loaded, task, uses) });
  }
  const { exploration, tasks } = traced.inRecovery(operation, crashes, returned, (episode) =>
    exploreEpisode(traced, episode, task, planFor(traced, episode, task)),
  );
  if (crashes.length === 0) return { exploration, tasks };
  return {
    exploration: { ...exploration, findings: atFirstCrash(traced, crashes[0], returned, exploration.findings) },
    tasks,
  };
}

function exploreTraced(loaded: LoadedTarget, workload: Workload, tasks: readonly Task[]): Explored[] {
  if (tasks.length === 0) return [];
  const indexes = tasks.map((task) => task.operationIndex);
  const traced = new TracedWorkload(
    loaded,
    workload,
    indexes,
    tasks.every(({ outer }) => outer !== undefined),
  );
  let runaways = 0;
  const results = tasks.map((task) => {
    const { exploration, tasks: next } = exploreTask(traced, task, runaways >= maxRunawaysOf(loaded.setup));
    runaways += exploration.runaways;
    const findings = exploration.findings.map((finding) => asOverlapFinding(traced, finding));
    return { exploration: { ...exploration, findings }, tasks: next };
  });
  traced.close();
  // The survey has reported a call that goes wrong, but it looks only at the last state.
  const { failure } = traced.live;
  if (!failure || failure.index === traced.run.failure?.index) return results;
  const finding = liveFinding(loaded, workload, earliestFailure(loaded, workload, failure));
  return results.map((result, index) => {
    const { exploration } = result;
    // Each task for itself, so that the count does not depend on which of them share a job.
    const { kind, operationIndex } = tasks[index];
    const isSeen = traced.live.wrong.has(operationIndex) || traced.live.wrong.has(operationIndex - 1);
    return kind === 'operation' && (isSeen || !traced.canCrash(operationIndex) || operationIndex === failure.index)
      ? { ...result, exploration: { ...exploration, findings: [finding, ...exploration.findings] } }
      : result;
  });
}

/** Explores tasks of one workload. The results are in their order. */
export function exploreWorkload(loaded: LoadedTarget, workload: Workload, tasks: readonly Task[]): Explored[] {
  // Room is measured in a run of its own.
  const others = exploreTraced(
    loaded,
    workload,
    tasks.filter(({ kind }) => kind !== 'leak' && kind !== 'overlap'),
  );
  const results = tasks.flatMap((task) => {
    if (task.kind === 'overlap') {
      const { tasks: next, ...result } = exploreOverlaps(loaded, workload, task);
      return explored(task, { ...result, profile: taskProfile(loaded, task, []) }, next);
    }
    if (task.kind !== 'leak') return others.splice(0, 1);
    const result = exploreLeaks(loaded, workload, task.operationIndex);
    return explored(task, { ...result, profile: taskProfile(loaded, task, []) });
  });
  return results.with(0, { ...results[0], text: loaded.target.domain.print(workload) });
}
