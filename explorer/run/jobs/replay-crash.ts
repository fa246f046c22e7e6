import type { SavedImage } from '../../../tracer/medium.js';
import type { Workload } from '../../contract/domain.js';
import type { Finding, Reproduction } from '../../contract/report.js';
import type { Failure } from '../../execution/failure.js';
import type { ImageTest } from '../../execution/image-test.js';
import type { LoadedTarget } from '../../execution/loaded-target.js';
import { RoomTest } from '../../execution/room-test.js';
import { type Episode, TracedWorkload } from '../../execution/traced-workload.js';
import { findContradiction } from '../../execution/unprotected-store.js';
import { planOf } from '../../plans/crash-state.js';
import { whyNoLeakCheck } from './explore-leaks.js';
import { AFTER_CRASH_IN_FORMAT, AFTER_SECOND_CRASH } from './headlines.js';

export type Observed = Pick<Finding, 'check' | 'message' | 'expected' | 'found'>;

export interface ReplayedCrash {
  /** What went wrong this time, which may be something else than the finding. */
  readonly observed?: Observed;
  /** The crash image before its recovery. None for a finding that takes no crash, or that has gone with a change. */
  readonly image?: SavedImage;
}

export function observedIn({ check, message, expected, found }: Observed): Observed {
  return { check, message, expected, found };
}

function leadOf({ inFormat, sequel }: Reproduction): string {
  if (inFormat) return AFTER_CRASH_IN_FORMAT;
  return sequel ? AFTER_SECOND_CRASH : '';
}

/** The last of a finding's crashes, in the episode that it cuts off. */
function replayLast(
  traced: TracedWorkload,
  episode: Episode,
  finding: Observed,
  at: Reproduction,
  measuresRoom = false,
): ReplayedCrash {
  const { analysed, span } = episode;
  const { event, crashes } = at;
  const { returned } = at.sequel ?? at;
  const plan = planOf(analysed, crashes[crashes.length - 1]);
  const image = analysed.withImage(plan, () => traced.loaded.target.medium.imageOf(traced.machine.device));
  let contradicted = false;
  const onAtomicState: ImageTest['onAtomicState'] = (recovered) => {
    contradicted = event !== undefined && findContradiction(analysed, span, event, recovered) !== undefined;
  };
  const measure = (): Failure | undefined =>
    measuresRoom ? new RoomTest(traced, episode).test(plan, returned) : undefined;
  const failure = traced.test(episode, plan, returned, { onAtomicState }) ?? (contradicted ? undefined : measure());
  if (!failure) return { image, observed: contradicted ? observedIn(finding) : undefined };
  // A finding may tell what the crash did before it says how that shows.
  const isAsTold = finding.message.endsWith(`; ${failure.message}`);
  return {
    image,
    observed: { ...observedIn(failure), message: isAsTold ? finding.message : leadOf(at) + failure.message },
  };
}

function withTraced(
  loaded: LoadedTarget,
  workload: Workload,
  index: number,
  use: (traced: TracedWorkload) => ReplayedCrash,
): ReplayedCrash {
  const traced = new TracedWorkload(loaded, workload, [index]);
  try {
    return traced.canCrash(index) ? use(traced) : {};
  } finally {
    traced.close();
  }
}

/** Rebuilds one crash state and tests it, running nothing that does not lead to it. */
export function replayCrash(
  loaded: LoadedTarget,
  workload: Workload,
  finding: Observed,
  at: Reproduction,
): ReplayedCrash {
  const { operationIndex, crashes, returned, sequel } = at;
  const measuresRoom = workload.smallDevice && crashes.length === 1 && whyNoLeakCheck(loaded) === undefined;
  return withTraced(loaded, workload, operationIndex, (traced) => {
    if (at.inFormat) return traced.inFormat((format) => replayLast(traced, format, finding, at));
    const episode = traced.episodeOf(operationIndex);
    if (!sequel)
      return traced.inRecovery(episode, crashes.slice(0, -1), returned, (last) =>
        replayLast(traced, last, finding, at, measuresRoom),
      );
    return traced.inSequel(episode, planOf(episode.analysed, crashes[0]), sequel.workload, (next) =>
      withTraced(loaded, next, sequel.operationIndex, (inner) =>
        replayLast(inner, inner.episodeOf(sequel.operationIndex), finding, at),
      ),
    );
  });
}
