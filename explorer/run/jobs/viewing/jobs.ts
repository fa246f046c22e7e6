import { InputError } from '../../../../annotations/input-error.js';
import type { Recording, RecoveryOrigin, SavedCrash, SavedOperation } from '../../../../tracer/file/contents.js';
import { OK, type Workload } from '../../../contract/domain.js';
import { TargetFault } from '../../../execution/guard.js';
import { type Episode, Stage } from '../../../execution/stage.js';
import type { Workbench } from '../../../execution/workbench.js';
import { crashStateOf } from '../../../plans/crash-state.js';
import { crashPointAt, planAt, savedCrashOf } from '../../../plans/saved-crash.js';
import { PlanJudge } from './judge-plans.js';
import { recordScene, type SceneNotes } from './record-scene.js';
import type { RecordRequest, Subject, Tried, TryRequest } from './requests.js';

/** A workload with no more operations than this is cheap enough to explore whole. */
const SHORT_WORKLOAD = 32;

function onStage<Result>(
  bench: Workbench,
  workload: Workload,
  operationIndexes: readonly number[],
  use: (stage: Stage) => Result,
): Result {
  const stage = new Stage(bench, workload, operationIndexes);
  const result = use(stage);
  stage.close();
  return result;
}

/** Hands over an operation, or the recovery that the subject names with its crashes as `savedCrashOf` gives them. */
function inEpisode<Result>(
  stage: Stage,
  subject: Subject,
  index: number,
  use: (episode: Episode, recoveryOf: RecoveryOrigin) => Result,
): Result {
  const { operationIndex = index, returned = false, crashes = [] } = subject.recoveryOf ?? {};
  if (!stage.canCrash(operationIndex)) {
    throw new InputError('the workload goes wrong with no crash at all, so no state is known to be right here');
  }
  const descend = (episode: Episode, passed: readonly SavedCrash[]): Result => {
    const crash = crashes[passed.length];
    if (!crash) return use(episode, { operationIndex, returned, crashes: passed });
    const plan = planAt(crashPointAt(episode.scene.model, crash.time), crash);
    return stage.inRecovery(episode, [crashStateOf(plan)], returned, (recovery) =>
      descend(recovery, [...passed, savedCrashOf(plan)]),
    );
  };
  return descend(stage.episodeOf(operationIndex), []);
}

function record(
  { bench, workload }: Stage,
  { scene }: Episode,
  request: RecordRequest,
  rest: Pick<SceneNotes, 'operations' | 'durableUntil' | 'recoveryOf'>,
): Recording {
  const text = 'text' in request.workload ? request.workload.text : bench.domain.print(workload);
  const notes = { workloadName: workload.name, workload: text, ...rest };
  // The size of a record's trailing bytes comes from the target's own layouts.
  return bench.asDefinition(() => recordScene(scene, { ...notes, paths: bench.runtime.paths }));
}

function recordWorkload(stage: Stage, request: RecordRequest, explored: ReadonlySet<number>): Recording {
  const { run, bench } = stage;
  const cause = run.failure?.cause;
  const count = cause instanceof TargetFault ? run.last + 2 : run.last + 1;
  const operations = run.operations.slice(0, count).map((operation, index): SavedOperation => {
    const crashes = request.crashes?.filter(({ operationIndex }) => operationIndex === index) ?? [];
    const isExplored = explored.has(index) && stage.canCrash(index);
    return {
      text: index === 0 ? operation.kind : bench.domain.describe(operation),
      outcome: run.outcomes[index] ?? (cause as TargetFault).description,
      end: run.spanOf(index).end,
      exploration: isExplored ? new PlanJudge(stage, stage.episodeOf(index)).explore(crashes) : undefined,
    };
  });
  const durableUntil = run.last < 0 ? 0 : run.spanOf(run.lastDurable(run.last)).end;
  return record(stage, stage.episodeOf(0), request, { operations, durableUntil });
}

function recordRecovery(stage: Stage, request: RecordRequest): Recording {
  return inEpisode(stage, request, 0, (episode, recoveryOf) => {
    const exploration = new PlanJudge(stage, episode).explore(request.crashes ?? []);
    const operation = { text: 'recovery', outcome: OK, end: episode.span.end, exploration };
    return record(stage, episode, request, { operations: [operation], recoveryOf });
  });
}

/** Traces a workload or a recovery, and tests the crash plans of the operations asked for. */
export function recordSubject(bench: Workbench, request: RecordRequest): Recording {
  const workload = bench.workloadOf(request.workload);
  if (request.recoveryOf) {
    return onStage(bench, workload, [request.recoveryOf.operationIndex], (stage) => recordRecovery(stage, request));
  }
  const count = workload.operations.length + 1;
  const explored = request.thorough && count <= SHORT_WORKLOAD ? [...Array(count).keys()] : request.explored;
  return onStage(bench, workload, explored, (stage) => recordWorkload(stage, request, new Set(explored)));
}

/** Recovers and judges one crash. */
export function tryCrash(bench: Workbench, request: TryRequest): Tried {
  const { operationIndex } = request.recoveryOf ?? request;
  return onStage(bench, bench.workloadOf(request.workload), [operationIndex], (stage) =>
    inEpisode(stage, request, operationIndex, (episode) => {
      const judge = new PlanJudge(stage, episode);
      const { verdict, recovered } = judge.judgeRequest(request);
      return { verdict, recovered, ...judge.surroundings };
    }),
  );
}
