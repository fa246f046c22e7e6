import type { Finding, Report, Reproduction } from '../../contract/report.js';
import { crashKey, savedCrashFrom } from '../../plans/saved-crash.js';
import type { Chunk, Executor, Task } from '../../run/jobs/job.js';
import type { CrashRequest, RecordRequest } from '../../run/jobs/viewing/requests.js';

/** A run of no more workloads than this is traced whole. */
export const FEW_WORKLOADS = 100;

/** One request for the workload, and one for each recovery that the finding passes through or ends in. */
function requestsOf({ check }: Finding, at: Reproduction): RecordRequest[] {
  const { operationIndex, returned, event } = at;
  const workload = { name: at.workloadName, text: at.workload };
  // Neither the format nor a sequel is a trace of the workload's.
  const crashes = at.crashes.slice(0, at.inFormat ? 0 : at.sequel ? 1 : undefined).map(savedCrashFrom);
  // A recovery that fails has no end to be traced to.
  const depths = check === 'recovery' ? Math.max(crashes.length, 1) : crashes.length + 1;
  return Array.from({ length: depths }, (_, depth) => {
    const checkedStore = check === 'unprotected-store' ? event : undefined;
    const own: CrashRequest[] = crashes[depth] ? [{ operationIndex, crash: crashes[depth], checkedStore }] : [];
    const recoveryOf = depth > 0 ? { operationIndex, returned, crashes: crashes.slice(0, depth) } : undefined;
    return { workload, recoveryOf, explored: [operationIndex], thorough: true, crashes: own };
  });
}

/** What it takes to show a report's findings. Those in one workload share its trace. */
export function findingRequests({ findings }: Report): RecordRequest[] {
  const requests = new Map<string, RecordRequest>();
  for (const finding of findings) {
    for (const request of finding.reproduction ? requestsOf(finding, finding.reproduction) : []) {
      const { workload, recoveryOf, explored, crashes = [] } = request;
      const key = JSON.stringify([workload, recoveryOf?.operationIndex, recoveryOf?.crashes.map(crashKey)]);
      const known = requests.get(key);
      requests.set(key, {
        ...request,
        explored: [...(known?.explored ?? []), ...explored],
        crashes: [...(known?.crashes ?? []), ...crashes],
      });
    }
  }
  return [...requests.values()];
}

/** Watches a run's jobs to learn which workloads are worth a place in its trace. */
export class WorkloadChoice {
  private readonly byIndex = new Map<number, { workload: RecordRequest['workload']; explored: number[] }>();

  watching(executor: Executor): Executor {
    return {
      parallelism: executor.parallelism,
      close: () => executor.close(),
      run: (kind, input) => {
        if (kind === 'survey') this.noteChunk(input as Chunk);
        if (kind === 'explore') this.noteTasks(input as readonly Task[]);
        return executor.run(kind, input);
      },
    };
  }

  /** A random workload is made by the job that runs it, so it is known here only if it has a task. */
  private noteChunk({ firstWorkload, count, source }: Chunk): void {
    if (source.kind === 'random' || firstWorkload >= FEW_WORKLOADS) return;
    for (let offset = 0; offset < count; offset++) {
      const workload =
        source.kind === 'suite' ? { suite: source.suite, index: source.from + offset } : source.workloads[offset];
      this.byIndex.set(firstWorkload + offset, { workload, explored: [] });
    }
  }

  private noteTasks(tasks: readonly Task[]): void {
    for (const { kind, workloadIndex, workload, operationIndex } of tasks) {
      if (kind !== 'operation' && kind !== 'final') continue;
      const entry = this.byIndex.get(workloadIndex) ?? { workload, explored: [] };
      entry.explored.push(operationIndex);
      this.byIndex.set(workloadIndex, entry);
    }
  }

  /** In the run's order. Jobs that a run which stopped early had under way, and did not count, are passed over. */
  requests({ summary }: Report): RecordRequest[] {
    const thorough = summary.workloads <= FEW_WORKLOADS;
    return [...this.byIndex]
      .filter(([index, { explored }]) => index < summary.workloads && (thorough || explored.length > 0))
      .sort(([a], [b]) => a - b)
      .map(([, entry]) => ({ ...entry, thorough }));
  }
}
