import { setImmediate } from 'node:timers/promises';
import type { Report } from '../contract/report.js';
import type { CheckRequest, RunControl } from '../contract/request.js';
import { LoadedTarget } from '../execution/loaded-target.js';
import type { Setup } from '../execution/setup.js';
import type { Executor, JobKind, Jobs } from './jobs/job.js';
import { runJob } from './jobs/run-job.js';
import { checkTarget } from './target-check.js';

/** Runs jobs on this thread. Fuel still ends the target's loops, but nothing else contains it. */
export class InProcessExecutor implements Executor {
  readonly parallelism = 1;
  private loaded: LoadedTarget | undefined;
  private closed = false;

  constructor(private readonly setup: Setup) {}

  async run<Kind extends JobKind>(kind: Kind, input: Jobs[Kind]['input']): Promise<Jobs[Kind]['output']> {
    await setImmediate();
    if (this.closed) throw new Error('the run was ended');
    this.loaded ??= new LoadedTarget(this.setup);
    try {
      return runJob(this.loaded, kind, input);
    } catch (error) {
      this.loaded = undefined;
      throw error;
    }
  }

  async close(): Promise<void> {
    this.closed = true;
  }
}

/** A check on this thread alone. Workers can load only built code, so tests and profiles use this. */
export function checkInProcess(request: CheckRequest, control: RunControl = {}): Promise<Report> {
  return checkTarget({ makeExecutor: (setup) => new InProcessExecutor(setup) }, request, control);
}
