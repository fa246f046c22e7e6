import type { Task } from '../../run/jobs/job.js';
import type { CleanRun } from './clean-run.js';
import type { SearchOptions } from './search.js';
import type { Step } from './steps.js';

/**
 * The check's own task, which is less thorough than that of a workload by itself, for the stores that the operation makes
 * now. A crash that it names holds only for the old ones.
 */
function renewed(own: Task, { content }: Task): Task {
  const changes = { content, spot: undefined };
  return content === own.content ? own : { ...own, ...changes };
}

/**
 * Keeps a search to what a whole check would explore, so that the check can be credited with what it finds: the tasks
 * that the clean run explored, and those that the mutant makes new. A workload that is surveyed alone has no duplicates,
 * so only the survey of its whole chunk can say that an operation is new, or that a check would see its last crash fail.
 */
export function asTheCheckWould(clean: CleanRun): Pick<SearchOptions, 'choose' | 'confirm'> {
  const seen = new Set<string>();
  const isFirst = (...names: readonly string[]): boolean => {
    const { size } = seen;
    for (const name of names) seen.add(name);
    return seen.size > size;
  };
  return {
    choose(task, from) {
      if (from === 'workload') {
        const own = clean.taskFor(task);
        return own && isFirst(`operation ${task.order}`) ? renewed(own, task) : undefined;
      }
      const isOld = clean.didExplore(task);
      if (isOld && from === 'chunk') return undefined;
      return isFirst(...(isOld ? [`task ${task.order} ${task.keys}`] : []), ...clean.newKeysOf(task))
        ? task
        : undefined;
    },
    confirm(workloadIndex): Step[] {
      const chunk = clean.chunkOf(workloadIndex);
      return isFirst(`chunk ${chunk.index}`) ? [{ chunk, operations: 'new' }] : [];
    },
  };
}
