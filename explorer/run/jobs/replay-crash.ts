import type { Workload } from '../../contract/domain.js';
import type { Finding, Reproduction } from '../../contract/report.js';
import type { ImageTest } from '../../execution/image-test.js';
import { Stage } from '../../execution/stage.js';
import { findContradiction } from '../../execution/unprotected-store.js';
import type { Workbench } from '../../execution/workbench.js';
import { planOf } from '../../plans/crash-state.js';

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

/** Rebuilds one crash state and tests it, running nothing that does not lead to it. */
export function replayCrash(bench: Workbench, workload: Workload, finding: Observed, at: Reproduction): ReplayedCrash {
  const { operationIndex, crashes, returned, event } = at;
  const stage = new Stage(bench, workload, [operationIndex]);
  try {
    if (!stage.canCrash(operationIndex)) return {};
    return stage.inRecovery(stage.episodeOf(operationIndex), crashes.slice(0, -1), returned, (episode) => {
      const { scene, span } = episode;
      const plan = planOf(scene, crashes[crashes.length - 1]);
      const image = scene.withImage(plan, () => stage.machine.device.bytes.slice());
      let contradicted = false;
      const onAtomicState: ImageTest['onAtomicState'] = (recovered) => {
        contradicted = event !== undefined && findContradiction(scene, span, event, recovered) !== undefined;
      };
      const failure = stage.test(episode, plan, returned, { onAtomicState });
      const observed = failure ?? (contradicted ? finding : undefined);
      return { image, observed: observed && observedIn(observed) };
    });
  } finally {
    stage.close();
  }
}
