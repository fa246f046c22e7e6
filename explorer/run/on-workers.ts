import { availableParallelism } from 'node:os';
import type { Report } from '../contract/report.js';
import { type CheckRequest, DEFAULT_TIMEOUT_SECONDS, type RunControl } from '../contract/request.js';
import type { Executors } from './executors.js';
import { Pool } from './pool.js';
import { validate } from './prepare.js';
import { WarmPools } from './warm-pools.js';

/** Runs jobs on as many worker threads as a request says. */
export function localExecutors(request: Pick<CheckRequest, 'jobs' | 'timeout'>): Executors {
  const { jobs = availableParallelism(), timeout = DEFAULT_TIMEOUT_SECONDS } = request;
  return {
    makeExecutor: (setup) => new Pool(setup, jobs, timeout),
    makeVerifier: (setup) => new Pool(setup, 1, timeout),
  };
}

async function checkOnThreads(request: CheckRequest, control: RunControl): Promise<Report> {
  validate(request);
  const pools = new WarmPools(request);
  try {
    // They start while this thread loads the engine and compiles the target.
    pools.getReady();
    const { checkTarget } = await import('./target-check.js');
    return await checkTarget(pools, request, control);
  } finally {
    await pools.close();
  }
}

/** Checks a target on worker threads, or on a queue's workers. Throws an InputError if the check cannot be done. */
export async function runCheck(request: CheckRequest, control: RunControl = {}): Promise<Report> {
  const { queue, timeout = DEFAULT_TIMEOUT_SECONDS } = request;
  if (queue === undefined) return checkOnThreads(request, control);
  const { checkTarget } = await import('./target-check.js');
  const { openQueueExecutor } = await import('./queue/queue-executor.js');
  const makeExecutor: Executors['makeExecutor'] = (setup) => openQueueExecutor(queue, request, setup, timeout);
  return checkTarget({ ...localExecutors(request), makeExecutor }, request, control);
}
