import type { Workload } from '../../contract/domain.js';
import type { Finding, Reproduction } from '../../contract/report.js';
import type { Failure } from '../../execution/failure.js';
import type { ImageTest } from '../../execution/image-test.js';
import { RoomTest } from '../../execution/room-test.js';
import { type Episode, Stage } from '../../execution/stage.js';
import { findContradiction } from '../../execution/unprotected-store.js';
import type { Workbench } from '../../execution/workbench.js';
import { planOf } from '../../plans/crash-state.js';
import { whyNoLeakCheck } from './explore-leaks.js';

export type Observed = Pick<Finding, 'check' | 'message' | 'expected' | 'found'>;

export interface ReplayedCrash {
  /** What went wrong this time, which may be something else than the finding. */
  readonly observed?: Observed;
  /** The crash image before its recovery. None for a finding that takes no crash, or that has gone with a change. */
  readonly image?: Uint8Array;
}

export function observedIn({ check, message, expected, found }: Observed): Observed {
  return { check, message, expected, found };
}

/** The last of a finding's crashes, in the episode that it cuts off. */
function replayLast(
  stage: Stage,
  episode: Episode,
  finding: Observed,
  at: Reproduction,
  measuresRoom = false,
): ReplayedCrash {
  const { scene, span } = episode;
  const { event, crashes } = at;
  const { returned } = at.sequel ?? at;
  const plan = planOf(scene, crashes[crashes.length - 1]);
  const image = scene.withImage(plan, () => stage.machine.device.bytes.slice());
  let contradicted = false;
  const onAtomicState: ImageTest['onAtomicState'] = (recovered) => {
    contradicted = event !== undefined && findContradiction(scene, span, event, recovered) !== undefined;
  };
  const measure = (): Failure | undefined =>
    measuresRoom ? new RoomTest(stage, episode).test(plan, returned) : undefined;
  const observed = stage.test(episode, plan, returned, { onAtomicState }) ?? (contradicted ? finding : measure());
  return { image, observed: observed && observedIn(observed) };
}

function onStage(
  bench: Workbench,
  workload: Workload,
  index: number,
  use: (stage: Stage) => ReplayedCrash,
): ReplayedCrash {
  const stage = new Stage(bench, workload, [index]);
  try {
    return stage.canCrash(index) ? use(stage) : {};
  } finally {
    stage.close();
  }
}

/** Rebuilds one crash state and tests it, running nothing that does not lead to it. */
export function replayCrash(bench: Workbench, workload: Workload, finding: Observed, at: Reproduction): ReplayedCrash {
  const { operationIndex, crashes, returned, sequel } = at;
  const measuresRoom = workload.smallDevice && crashes.length === 1 && whyNoLeakCheck(bench) === undefined;
  return onStage(bench, workload, operationIndex, (stage) => {
    if (at.inFormat) return stage.inFormat((format) => replayLast(stage, format, finding, at));
    const episode = stage.episodeOf(operationIndex);
    if (!sequel)
      return stage.inRecovery(episode, crashes.slice(0, -1), returned, (last) =>
        replayLast(stage, last, finding, at, measuresRoom),
      );
    return stage.inSequel(episode, planOf(episode.scene, crashes[0]), sequel.workload, (next) =>
      onStage(bench, next, sequel.operationIndex, (inner) =>
        replayLast(inner, inner.episodeOf(sequel.operationIndex), finding, at),
      ),
    );
  });
}
