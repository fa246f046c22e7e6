import type { Shard } from '../contract/request.js';
import type { Chunk, Executor, Exploration, Jobs, Survey, Task } from './jobs/job.js';
import { Novelty } from './jobs/novelty.js';
import { ownsChunk, ownsTask } from './shards/shard.js';

/** All that one chunk gave. `explorations` has the operations and final states first, then what each depth led to. */
export interface ChunkResult {
  /** None in a shard that does not own the chunk. */
  readonly survey?: Survey;
  readonly explorations: readonly Exploration[];
}

export interface ScheduleOptions {
  readonly recoveryDepth: number;
  readonly shard?: Shard;
  /** Whether the run ends at its first bug, so that what follows one in its chunk would not be counted. */
  readonly endsAtBug?: boolean;
}

const TASKS_PER_JOB = 6;
const MAX_TASKS_PER_JOB = 48;
/** For a run that ends at a bug. It is fixed, so that a shard's log does not depend on the number of workers. */
const JOBS_BETWEEN_LOOKS = 4;

/** Keeps `widthAt` pieces of work under way, and gives their results in order, so that no timing changes a report. */
export async function* inOrder<Work, Result>(
  work: Iterable<Work>,
  start: (work: Work) => Promise<Result>,
  widthAt: (done: number) => number,
): AsyncGenerator<Result> {
  const underWay: Promise<Result>[] = [];
  let done = 0;
  for (const next of work) {
    const result = start(next);
    // An error is met when its turn comes, and never if an earlier result ends the run.
    result.catch(() => {});
    if (underWay.push(result) < widthAt(done)) continue;
    done++;
    yield await (underWay.shift() as Promise<Result>);
  }
  for (const result of underWay) yield await result;
}

/** Lets chunks through one at a time, in the order in which they asked for their turn. */
class Turnstile {
  private last: Promise<void> = Promise.resolve();

  /** The turn must be passed, or no later one comes. */
  takeTurn(): { readonly ready: Promise<void>; readonly pass: () => void } {
    const ready = this.last;
    let pass = (): void => {};
    this.last = new Promise((resolve) => {
      pass = resolve;
    });
    return { ready, pass };
  }
}

/** A workload's tasks stay together where they can, since each job has to run the workload again. */
function intoJobs(tasks: readonly Task[]): Task[][] {
  const jobs: Task[][] = [];
  for (const task of tasks) {
    const job = jobs.at(-1);
    const limit = job?.at(-1)?.workloadIndex === task.workloadIndex ? MAX_TASKS_PER_JOB : TASKS_PER_JOB;
    if (job && job.length < limit) job.push(task);
    else jobs.push([task]);
  }
  return jobs;
}

function hasBug(results: Jobs['explore']['output']): boolean {
  return results.some(({ exploration }) => exploration.findings.some(({ severity }) => severity === 'bug'));
}

async function explore(
  executor: Executor,
  jobs: readonly Task[][],
  endsAtBug = false,
): Promise<Jobs['explore']['output']> {
  const size = endsAtBug ? JOBS_BETWEEN_LOOKS : jobs.length;
  let results: Jobs['explore']['output'] = [];
  for (let next = 0; next < jobs.length && !hasBug(results); next += size) {
    const batch = await Promise.all(jobs.slice(next, next + size).map((job) => executor.run('explore', job)));
    results = results.concat(...batch);
  }
  return results;
}

/**
 * Surveys chunks, explores what is new in them, and then the new recoveries that those saw. Jobs run in any order, but
 * duplicates are told in the order of the workloads, so the results do not depend on the number of workers.
 */
export function schedule(
  executor: Executor,
  chunks: readonly Chunk[],
  options: ScheduleOptions,
): AsyncGenerator<ChunkResult> {
  const turnstiles = Array.from({ length: Math.max(options.recoveryDepth, 1) + 1 }, () => ({
    gate: new Turnstile(),
    seen: new Novelty(),
  }));
  const { shard } = options;
  // A shard cannot know whether a recovery or a duplicate is the run's first of its kind, so what lies below one hides nothing.
  const scopeOf = ({ order, spot }: Task): string =>
    shard && order.length > (spot ? 2 : 3) ? `${order.slice(0, -1)} ` : '';

  async function runChunk(chunk: Chunk): Promise<ChunkResult> {
    const turns = turnstiles.map(({ gate, seen }) => ({ seen, ...gate.takeTurn() }));
    const traceOnly = shard && !ownsChunk(shard, chunk);
    const { survey, tasks: found } = await executor.run('survey', { ...chunk, traceOnly });
    const explorations: Exploration[] = [];
    let tasks = found;
    for (const { seen, ready, pass } of turns) {
      await ready;
      const fresh = tasks.filter((task) => seen.admits(task, scopeOf(task)) && (!shard || ownsTask(shard, task)));
      pass();
      const results = await explore(executor, intoJobs(fresh), options.endsAtBug);
      for (const { exploration } of results) explorations.push(exploration);
      tasks = options.endsAtBug && hasBug(results) ? [] : results.flatMap((result) => result.tasks);
    }
    return { survey: traceOnly ? undefined : survey, explorations };
  }

  // It widens by degrees, so that a run which ends at its first chunk has not queued many more.
  return inOrder(chunks, runChunk, (done) => Math.min(executor.parallelism + done, 4 * executor.parallelism));
}
