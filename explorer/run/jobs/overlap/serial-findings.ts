import type { Workload } from '../../../contract/domain.js';
import { endingIn, type Overlap } from '../../../contract/overlap.js';
import type { LoadedTarget } from '../../../execution/loaded-target.js';
import { TracedWorkload } from '../../../execution/traced-workload.js';
import { earliestFailure, liveFinding, originOf } from '../../../findings/live-finding.js';
import type { RawFinding } from '../../../findings/raw-finding.js';
import { planStates, withTwoPlans } from '../../../plans/planner.js';
import { EpisodeExploration } from '../episode-exploration.js';

function bugsInLastTwo(loaded: LoadedTarget, workload: Workload): RawFinding[] {
  const indexes = [workload.operations.length - 1, workload.operations.length];
  const traced = new TracedWorkload(loaded, workload, indexes);
  const findings = indexes.flatMap((index) => {
    if (!traced.canCrash(index)) return [];
    const episode = traced.episodeOf(index);
    const exploration = new EpisodeExploration(traced, episode, originOf(loaded, workload, index));
    exploration.testAll(planStates(episode.analysed, episode.span, withTwoPlans(loaded.setup)).states);
    return exploration.stateFindings().filter(({ severity }) => severity === 'bug');
  });
  traced.close();
  const failure = traced.live.failure ?? traced.run.failure;
  return failure ? [liveFinding(loaded, workload, earliestFailure(loaded, workload, failure))] : findings;
}

/** The bugs that a pair shows with one thread, in either order. */
export function serialFindings(loaded: LoadedTarget, workload: Workload, { pair }: Overlap): RawFinding[] {
  const [first, second] = pair.map((operation) => ({ ...operation, mayFail: true }));
  const findings = bugsInLastTwo(loaded, endingIn(workload, first, second));
  return findings.length > 0 ? findings : bugsInLastTwo(loaded, endingIn(workload, second, first));
}
