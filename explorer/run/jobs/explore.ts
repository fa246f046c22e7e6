import type { Workload } from '../../contract/domain.js';
import { type Episode, notDeterministic, Stage } from '../../execution/stage.js';
import type { Workbench } from '../../execution/workbench.js';
import { earliestFailure, liveFinding, originOf } from '../../findings/live-finding.js';
import { type Planning, planStates } from '../../plans/planner.js';
import { contentHash } from '../../plans/signature.js';
import { effectsOf, profileOf } from '../../tools/mutation/profile.js';
import { EpisodeExploration } from './episode-exploration.js';
import { type Exploration, maxRunawaysOf, type Task } from './job.js';

export interface Explored {
  readonly exploration: Exploration;
  /** The recoveries that it saw. */
  readonly tasks: Task[];
}

const NOTHING_PLANNED: Planning = { states: [], bounds: [], distribution: { inFlight: [], unprotected: [] } };

function planFinalState({ scene, span }: Episode): Planning {
  const point = scene.pointAt(span.end);
  const state = { point, kept: point.nothingKept(), returned: true, hash: 0, chosen: [], isOwnPlan: false };
  return { ...NOTHING_PLANNED, states: [state] };
}

function exploreEpisode(stage: Stage, episode: Episode, task: Task, planning: Planning): Explored {
  const { bench } = stage;
  const { kind, keys, order, workloadIndex, operationIndex, outer } = task;
  const exploration = new EpisodeExploration(stage, episode, originOf(bench, stage.workload, operationIndex, outer));
  exploration.testAll(planning.states);
  const findings = [...exploration.stateFindings(), ...(kind === 'final' ? [] : exploration.traceFindings())];
  if (kind === 'final' && planning.states.length > 0 && findings.length === 0) {
    throw notDeterministic(`the crash at the end of ${stage.workload.name} failed only the first time`);
  }
  const tested = planning.states.slice(0, exploration.tested);
  return {
    exploration: {
      task: { kind, keys, order, workloadIndex },
      states: tested.length,
      mechanismStates: tested.filter((state) => state.isOwnPlan).length,
      bounds: planning.bounds,
      distribution: planning.distribution,
      findings,
      reached: [...exploration.reached],
      profile: bench.setup.profiles
        ? {
            where: { workload: task.workload, operationIndex, recoveryDepth: episode.crashes },
            uses: profileOf(episode.scene, episode.span, bench.runtime.paths),
            effects: effectsOf(bench.runtime.mutant, operationIndex),
          }
        : undefined,
      runaways: exploration.runaways,
    },
    tasks: exploration.recoveries.map(({ crash, returned, keys: recoveryKeys }, position) => ({
      ...task,
      kind: 'recovery',
      keys: recoveryKeys,
      order: [...order, position],
      outer: { crashes: [...(outer?.crashes ?? []), crash], returned },
    })),
  };
}

function exploreTask(stage: Stage, task: Task, givenUp: boolean): Explored {
  const { operationIndex, outer } = task;
  const operation = stage.episodeOf(operationIndex);
  if (operationIndex > stage.run.last || contentHash(stage.scene.trace, operation.span) !== task.content) {
    throw notDeterministic(`operation ${operationIndex} of ${stage.workload.name} stored other bytes when run again`);
  }
  if (givenUp || !stage.canCrash(operationIndex)) return exploreEpisode(stage, operation, task, NOTHING_PLANNED);
  if (task.kind === 'final') return exploreEpisode(stage, operation, task, planFinalState(operation));
  return stage.inRecovery(operation, outer?.crashes ?? [], outer?.returned ?? false, (episode) => {
    const planning = planStates(episode.scene, episode.span, stage.bench.setup);
    // A crash in recovery is held to one expectation, whether or not the mount had returned.
    const seen = new Set<number>();
    const states = planning.states.filter(({ hash }) => episode.crashes === 0 || (!seen.has(hash) && seen.add(hash)));
    return exploreEpisode(stage, episode, task, { ...planning, states });
  });
}

/** Explores tasks of one workload. */
export function exploreWorkload(bench: Workbench, workload: Workload, tasks: readonly Task[]): Explored[] {
  const indexes = tasks.map((task) => task.operationIndex);
  const stage = new Stage(
    bench,
    workload,
    indexes,
    tasks.every(({ kind }) => kind === 'recovery'),
  );
  let runaways = 0;
  const results = tasks.map((task) => {
    const result = exploreTask(stage, task, runaways >= maxRunawaysOf(bench.setup));
    runaways += result.exploration.runaways;
    return result;
  });
  stage.close();
  // The survey has reported a call that goes wrong, but it looks only at the last state.
  const { failure } = stage.live;
  if (!failure || failure.index === stage.run.failure?.index) return results;
  const finding = liveFinding(bench, workload, earliestFailure(bench, workload, failure));
  const first = tasks.findIndex((task) => task.kind === 'operation' && task.operationIndex >= failure.index);
  return results.map((result, index) => {
    const { exploration } = result;
    return index === first
      ? { ...result, exploration: { ...exploration, findings: [finding, ...exploration.findings] } }
      : result;
  });
}
