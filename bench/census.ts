import type { Strategy } from '../explorer/contract/report.js';
import { LoadedTarget } from '../explorer/execution/loaded-target.js';
import { TracedWorkload } from '../explorer/execution/traced-workload.js';
import { planStates } from '../explorer/plans/planner.js';
import { chunksOf } from '../explorer/run/chunks.js';
import { describe } from '../explorer/run/jobs/describe.js';
import { Novelty } from '../explorer/run/jobs/novelty.js';
import { runJob } from '../explorer/run/jobs/run-job.js';
import { prepare } from '../explorer/run/prepare.js';

export interface StrategyCount {
  states: number;
  mechanismStates: number;
  /** Whether a crash point met `--max-states`. */
  bounded: boolean;
}

export interface Census {
  readonly uniqueOperations: number;
  readonly counts: readonly StrategyCount[];
  /** Element n counts the crash points with n such stores, under the first strategy. */
  readonly inFlight: readonly number[];
  readonly unprotected: readonly number[];
}

/** Plans the states that a check would test under each strategy, and counts them without testing them. */
export async function takeCensus(
  target: string,
  workloads: readonly string[] | undefined,
  strategies: readonly Strategy[],
): Promise<Census> {
  const setup = await prepare({ target });
  const loaded = new LoadedTarget(setup);
  const description = describe(loaded);
  const counts = strategies.map(() => ({ states: 0, mechanismStates: 0, bounded: false }));
  const histograms = { inFlight: [] as number[], unprotected: [] as number[] };
  const seen = new Novelty();
  let uniqueOperations = 0;
  for (const chunk of chunksOf(workloads ?? description.defaultWorkloads, description, process.cwd()).chunks) {
    for (const { keys, workload, operationIndex } of runJob(loaded, 'survey', { ...chunk, traceOnly: true }).tasks) {
      if (!seen.admits({ keys })) continue;
      uniqueOperations++;
      const traced = new TracedWorkload(loaded, loaded.workloadOf(workload), []);
      for (const [index, strategy] of strategies.entries()) {
        const { states, bounds, distribution } = planStates(traced.analysed, traced.run.spanOf(operationIndex), {
          ...setup,
          strategy,
        });
        counts[index].states += states.length;
        counts[index].mechanismStates += [...states].filter((state) => state.isOwnPlan).length;
        counts[index].bounded ||= bounds.length > 0;
        for (const name of index === 0 ? (['inFlight', 'unprotected'] as const) : []) {
          for (const [stores, points] of distribution[name].entries())
            histograms[name][stores] = (histograms[name][stores] ?? 0) + points;
        }
      }
      traced.close();
    }
  }
  return { uniqueOperations, counts, ...histograms };
}
