import { availableParallelism } from 'node:os';
import type { Report } from './report.js';
import type { CheckRequest, RunControl } from './request.js';
import { checkWith } from './run/check-run.js';
import { Pool } from './run/pool.js';

export const DEFAULT_TIMEOUT_SECONDS = 30;

/** Checks a target on worker threads. Throws an InputError if the check cannot be done. */
export function runCheck(request: CheckRequest, control: RunControl = {}): Promise<Report> {
  const { jobs = availableParallelism(), timeout = DEFAULT_TIMEOUT_SECONDS } = request;
  return checkWith((setup) => new Pool(setup, jobs, timeout), request, control);
}
