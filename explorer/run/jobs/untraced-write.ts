import { NO_ADDRESS } from '../../../tracer/model.js';
import type { Workload } from '../../contract/domain.js';
import type { LoadedTarget } from '../../execution/loaded-target.js';
import { UntracedWrite } from '../../execution/machine.js';
import { WorkloadRun } from '../../execution/workload-run.js';

const MAX_WORKLOADS_SEARCHED = 64;

/** Runs a workload again, comparing the whole device with a replay of the trace after each operation. */
function search(loaded: LoadedTarget, workload: Workload): void {
  const machine = loaded.machineFor(workload);
  machine.restoreBase();
  machine.record(0);
  const shadow = loaded.target.medium.shadowOf(machine.device);
  const run = new WorkloadRun(machine, workload);
  while (run.step()) {
    const stray = shadow.firstDifference();
    if (stray === NO_ADDRESS) continue;
    const operation = run.last === 0 ? 'the mount' : `\`${loaded.domain.describe(run.operations[run.last])}\``;
    throw new UntracedWrite(stray, `during ${operation} in ${workload.name}`);
  }
}

/**
 * Runs a job and makes sure that no write escaped the trace. Comparing the whole device costs its size, so that is done
 * once a job; only if it differs are the job's workloads searched for the operation.
 */
export function requiringFullTrace<Result>(
  loaded: LoadedTarget,
  workloads: () => Iterable<Workload>,
  job: () => Result,
): Result {
  try {
    const result = job();
    for (const machine of loaded.machines) machine.requireBase('during a recovery or a read');
    return result;
  } catch (error) {
    if (error instanceof UntracedWrite) {
      let searched = 0;
      for (const workload of workloads()) if (searched++ < MAX_WORKLOADS_SEARCHED) search(loaded, workload);
    }
    throw error;
  }
}
