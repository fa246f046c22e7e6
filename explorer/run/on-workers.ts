import { availableParallelism } from 'node:os';
import type { Report } from '../contract/report.js';
import { type CheckRequest, DEFAULT_TIMEOUT_SECONDS, type RunControl } from '../contract/request.js';
import type { Executors } from './executors.js';
import { Pool } from './pool.js';
import { checkTarget } from './target-check.js';
import { WarmPools } from './warm-pools.js';

/** Runs jobs on as many worker threads as a request says. */
export function localExecutors(request: Pick<CheckRequest, 'jobs' | 'timeout'>): Executors {
  const { jobs = availableParallelism(), timeout = DEFAULT_TIMEOUT_SECONDS } = request;
  return {
    makeExecutor: (setup) => new Pool(setup, jobs, timeout),
    makeVerifier: (setup) => new Pool(setup, 1, timeout),
  };
}

/** Checks a target on worker threads, or on a queue's workers. Throws an InputError if the check cannot be done. */
export async function runCheck(request: CheckRequest, control: RunControl = {}): Promise<Report> {
  const { queue, timeout = DEFAULT_TIMEOUT_SECONDS } = request;
  if (queue === undefined) {
    const pools = new WarmPools(request);
    return checkTarget(pools, request, control).finally(() => pools.close());
  }
  const { openQueueExecutor } = await import('./queue/queue-executor.js');
  const makeExecutor: Executors['makeExecutor'] = (setup) => openQueueExecutor(queue, request, setup, timeout);
  return checkTarget({ ...localExecutors(request), makeExecutor }, request, control);
}
