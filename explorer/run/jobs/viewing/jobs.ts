import { InputError } from '../../../../annotations/input-error.js';
import type { Recording, RecoveryOrigin, SavedCrash, SavedOperation } from '../../../../tracer/file/contents.js';
import { OK, type Workload } from '../../../contract/domain.js';
import { TargetFault } from '../../../execution/guard.js';
import type { LoadedTarget } from '../../../execution/loaded-target.js';
import { type Episode, TracedWorkload } from '../../../execution/traced-workload.js';
import { crashStateOf } from '../../../plans/crash-state.js';
import { crashPointAt, planAt, savedCrashOf } from '../../../plans/saved-crash.js';
import { PlanJudge } from './judge-plans.js';
import { type RecordingNotes, recordingOf } from './recording.js';
import type { RecordRequest, Subject, Tried, TryRequest } from './requests.js';

/** A workload with no more operations than this is cheap enough to explore whole. */
const SHORT_WORKLOAD = 32;

function withTraced<Result>(
  loaded: LoadedTarget,
  workload: Workload,
  operationIndexes: readonly number[],
  use: (traced: TracedWorkload) => Result,
): Result {
  const traced = new TracedWorkload(loaded, workload, operationIndexes);
  const result = use(traced);
  traced.close();
  return result;
}

/** Hands over an operation, or the recovery that the subject names with its crashes as `savedCrashOf` gives them. */
function inEpisode<Result>(
  traced: TracedWorkload,
  subject: Subject,
  index: number,
  use: (episode: Episode, recoveryOf: RecoveryOrigin) => Result,
): Result {
  const { operationIndex = index, returned = false, crashes = [] } = subject.recoveryOf ?? {};
  if (!traced.canCrash(operationIndex)) {
    throw new InputError('the workload goes wrong with no crash at all, so no state is known to be right here');
  }
  const descend = (episode: Episode, passed: readonly SavedCrash[]): Result => {
    const crash = crashes[passed.length];
    if (!crash) return use(episode, { operationIndex, returned, crashes: passed });
    const plan = planAt(crashPointAt(episode.analysed.model, crash.time), crash);
    return traced.inRecovery(episode, [crashStateOf(plan)], returned, (recovery) =>
      descend(recovery, [...passed, savedCrashOf(plan)]),
    );
  };
  return descend(traced.episodeOf(operationIndex), []);
}

function record(
  { loaded, workload }: TracedWorkload,
  { analysed }: Episode,
  request: RecordRequest,
  rest: Pick<RecordingNotes, 'operations' | 'durableUntil' | 'recoveryOf'>,
): Recording {
  const text = 'text' in request.workload ? request.workload.text : loaded.domain.print(workload);
  const notes = { workloadName: workload.name, workload: text, ...rest };
  // The size of a record's trailing bytes comes from the target's own layouts.
  return loaded.asDefinition(() => recordingOf(analysed, { ...notes, paths: loaded.runtime.paths }));
}

function recordWorkload(traced: TracedWorkload, request: RecordRequest, explored: ReadonlySet<number>): Recording {
  const { run, loaded } = traced;
  const cause = run.failure?.cause;
  const count = cause instanceof TargetFault ? run.last + 2 : run.last + 1;
  const operations = run.operations.slice(0, count).map((operation, index): SavedOperation => {
    const crashes = request.crashes?.filter(({ operationIndex }) => operationIndex === index) ?? [];
    const isExplored = explored.has(index) && traced.canCrash(index);
    return {
      text: index === 0 ? operation.kind : loaded.domain.describe(operation),
      outcome: run.outcomes[index] ?? (cause as TargetFault).description,
      end: run.spanOf(index).end,
      exploration: isExplored ? new PlanJudge(traced, traced.episodeOf(index)).explore(crashes) : undefined,
    };
  });
  // No declaration excuses a store in a trace with an overlap, so none is held to have been left unflushed.
  const durableUntil = run.last < 0 || run.history ? 0 : run.spanOf(run.lastDurable(run.last)).end;
  return record(traced, traced.episodeOf(0), request, { operations, durableUntil });
}

function recordRecovery(traced: TracedWorkload, request: RecordRequest): Recording {
  return inEpisode(traced, request, 0, (episode, recoveryOf) => {
    const exploration = new PlanJudge(traced, episode).explore(request.crashes ?? []);
    const operation = { text: 'recovery', outcome: OK, end: episode.span.end, exploration };
    return record(traced, episode, request, { operations: [operation], recoveryOf });
  });
}

/** Traces a workload or a recovery, and tests the crash plans of the operations asked for. */
export function recordSubject(loaded: LoadedTarget, request: RecordRequest): Recording {
  const workload = loaded.workloadOf(request.workload);
  if (request.recoveryOf) {
    return withTraced(loaded, workload, [request.recoveryOf.operationIndex], (traced) =>
      recordRecovery(traced, request),
    );
  }
  const count = workload.operations.length + 1;
  const explored = request.thorough && count <= SHORT_WORKLOAD ? [...Array(count).keys()] : request.explored;
  return withTraced(loaded, workload, explored, (traced) => recordWorkload(traced, request, new Set(explored)));
}

/** Recovers and judges one crash. */
export function tryCrash(loaded: LoadedTarget, request: TryRequest): Tried {
  const { operationIndex } = request.recoveryOf ?? request;
  return withTraced(loaded, loaded.workloadOf(request.workload), [operationIndex], (traced) =>
    inEpisode(traced, request, operationIndex, (episode) => {
      const judge = new PlanJudge(traced, episode);
      const { verdict, recovered } = judge.judgeRequest(request);
      return { verdict, recovered, ...judge.surroundings };
    }),
  );
}
