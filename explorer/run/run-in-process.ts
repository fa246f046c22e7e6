import type { Report } from '../contract/report.js';
import type { CheckRequest, RunControl } from '../contract/request.js';
import { checkWith } from './check-target.js';
import { InProcessExecutor } from './in-process.js';

/** The same check on this thread alone. Workers can load only built code, so tests and profiles use this. */
export function checkInProcess(request: CheckRequest, control: RunControl = {}): Promise<Report> {
  return checkWith({ makeExecutor: (setup) => new InProcessExecutor(setup) }, request, control);
}
