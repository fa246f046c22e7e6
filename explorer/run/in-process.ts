import { setImmediate } from 'node:timers/promises';
import type { Report } from '../contract/report.js';
import type { CheckRequest, RunControl } from '../contract/request.js';
import type { Setup } from '../execution/setup.js';
import { Workbench } from '../execution/workbench.js';
import type { Executor, JobKind, Jobs } from './jobs/job.js';
import { runJob } from './jobs/run-job.js';
import { checkTarget } from './target-check.js';

/** Runs jobs on this thread. Fuel still ends the target's loops, but nothing else contains it. */
export class InProcessExecutor implements Executor {
  readonly parallelism = 1;
  private bench: Workbench | undefined;
  private closed = false;

  constructor(private readonly setup: Setup) {}

  async run<Kind extends JobKind>(kind: Kind, input: Jobs[Kind]['input']): Promise<Jobs[Kind]['output']> {
    await setImmediate();
    if (this.closed) throw new Error('the run was ended');
    this.bench ??= new Workbench(this.setup);
    try {
      return runJob(this.bench, kind, input);
    } catch (error) {
      this.bench = undefined;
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
