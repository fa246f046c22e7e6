import type { Workload } from '../../../contract/domain.js';
import { endingIn, type Overlap, overlapIn, overlapOf } from '../../../contract/overlap.js';
import type { LoadedTarget } from '../../../execution/loaded-target.js';
import type { RawFinding } from '../../../findings/raw-finding.js';
import { contentHash } from '../../../plans/content-hash.js';
import { isExhaustive } from '../../../plans/planner.js';
import { followUpsOf } from '../follow-ups.js';
import { type Exploration, maxRunawaysOf, type Task } from '../job.js';
import { Novelty } from '../novelty.js';
import { type OnExplored, PairExploration } from './pair-exploration.js';
import { pairsAt } from './pairs.js';

export interface OverlapResult extends Pick<Exploration, 'states' | 'schedules' | 'findings' | 'runaways' | 'reached'> {
  /** The recoveries and the sequels that its crashes lead to. */
  readonly tasks: Task[];
}

/** With no schedule, either may be the one that is pre-empted. */
function bothWays(workload: Workload, { pair, schedule }: Overlap): Workload[] {
  if (schedule) return [workload];
  return [endingIn(workload, overlapOf([pair[0], pair[1]])), endingIn(workload, overlapOf([pair[1], pair[0]]))];
}

/** Explores the overlap that a workload ends in, or else runs the task's operation at the same time as others. */
export function exploreOverlaps(loaded: LoadedTarget, workload: Workload, task: Task): OverlapResult {
  const { setup, domain } = loaded;
  const given = overlapIn(workload);
  const isThorough = task.isThorough === true || !setup.dedupe || isExhaustive(setup.strategy);
  const pairs = given ? bothWays(workload, given) : pairsAt(loaded, workload, task.operationIndex, isThorough);
  const tasks: Task[] = [];
  const reached = new Set<number>();
  const novelty = new Novelty();
  const onExplored: OnExplored = (traced, episode, exploration) => {
    for (const site of exploration.reached) reached.add(site);
    for (const next of followUpsOf(traced, episode, { ...task, isThorough: false }, exploration)) {
      if (next.kind === 'leak' || !novelty.admits(next)) continue;
      tasks.push({
        ...next,
        order: [...task.order, tasks.length],
        workload: { name: workload.name, text: domain.print(traced.workload) },
        content: contentHash(traced.analysed.trace, traced.run.spanOf(task.operationIndex)),
      });
    }
  };
  const totals = { states: 0, schedules: 0, runaways: 0, findings: [] as RawFinding[] };
  for (const pair of pairs) {
    if (totals.runaways >= maxRunawaysOf(setup)) break;
    const exploration = new PairExploration(loaded, pair, overlapIn(pair) as Overlap, isThorough, onExplored);
    totals.findings.push(...exploration.findings());
    totals.states += exploration.states;
    totals.schedules += exploration.schedules;
    totals.runaways += exploration.runaways;
  }
  return { ...totals, reached: [...reached], tasks };
}
