import type { Task } from './job.js';

/** Tells duplicates. Tasks must be offered in the order of the workloads for the answer to be the same in every run. */
export class Novelty {
  private readonly seen = new Set<string>();

  /** Whether a task has a key that no earlier one in its `scope` had. */
  admits({ keys }: Pick<Task, 'keys'>, scope = ''): boolean {
    const { size } = this.seen;
    for (const key of keys) this.seen.add(scope + key);
    return this.seen.size > size;
  }
}
