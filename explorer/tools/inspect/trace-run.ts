import { isInputError } from '../../../annotations/input-error.js';
import type { Recording } from '../../../tracer/file/contents.js';
import type { Report } from '../../contract/report.js';
import type { CheckRequest, RunControl } from '../../contract/request.js';
import type { Setup } from '../../execution/setup.js';
import { type ExecutorFactory, type Executors, usingExecutor } from '../../run/executors.js';
import type { Executor } from '../../run/jobs/job.js';
import type { RecordRequest } from '../../run/jobs/viewing/requests.js';
import { checkTarget } from '../../run/target-check.js';
import { type RunTrace, runTraceOf } from './trace-contents.js';
import { findingRequests, WorkloadChoice } from './workload-choice.js';

/** Past any of these, only findings' workloads are added, so that a trace stays quick to open. */
const MAX_WORKLOADS = 500;
const MAX_EVENTS = 2_000_000;
const MAX_VALUE_BYTES = 128 * 2 ** 20;

export interface TraceControl extends RunControl {
  onTraced?(done: number, total: number): void;
}

/** The recordings of a trace, as they come in. */
class Shelf {
  readonly recordings: Recording[] = [];
  private readonly workloads = new Set<string>();
  private events = 0;
  private valueBytes = 0;

  get isFull(): boolean {
    return this.workloads.size >= MAX_WORKLOADS || this.events >= MAX_EVENTS || this.valueBytes >= MAX_VALUE_BYTES;
  }

  add(recording: Recording): void {
    const key = `${recording.workloadName}\n${recording.workload}`;
    if (!recording.recoveryOf && this.workloads.has(key)) return;
    this.workloads.add(key);
    this.events += recording.columns.kind.length;
    this.valueBytes += recording.columns.cells.byteLength;
    this.recordings.push(recording);
  }
}

/** Records `required`, and as many of `optional` as there is room for. Says how many of those there were. */
async function fill(
  shelf: Shelf,
  executor: Executor,
  required: readonly RecordRequest[],
  optional: readonly RecordRequest[],
  control: TraceControl,
): Promise<number> {
  const requests = [...required, ...optional];
  const underWay: Promise<Recording>[] = [];
  let done = 0;
  for (; done < requests.length && (done < required.length || !shelf.isFull); done++) {
    control.onTraced?.(done, requests.length);
    for (const request of requests.slice(done + underWay.length, done + 2 * executor.parallelism)) {
      const recording = executor.run('record', request);
      // An error is met when its turn comes, and never if the shelf is full before that.
      recording.catch(() => {});
      underWay.push(recording);
    }
    shelf.add(await (underWay.shift() as Promise<Recording>));
  }
  return done - required.length;
}

function leftOutNotes(total: number, chosen: number, held: number): string[] {
  const count = (number: number): string => number.toLocaleString('en-US');
  const notes = [];
  if (chosen < total) {
    notes.push(
      `${count(total - chosen)} of the ${count(total)} workloads are left out, as the run explored no operation of theirs`,
    );
  }
  if (held < chosen) {
    notes.push(`${count(chosen - held)} workloads are left out to keep the trace small; name fewer with --workload`);
  }
  return notes;
}

/** Checks a target, and traces the workloads of its findings and those in which it explored something. */
export async function traceTarget(
  executors: Executors,
  request: CheckRequest,
  control: TraceControl = {},
): Promise<{ trace: RunTrace; setup: Setup }> {
  const choice = new WorkloadChoice();
  let setup: Setup | undefined;
  const watched: Executors = {
    makeExecutor: async (prepared) => {
      setup = prepared;
      return choice.watching(await executors.makeExecutor(prepared));
    },
    makeVerifier: executors.makeVerifier ?? executors.makeExecutor,
  };
  const report = await checkTarget(watched, request, control);
  control.signal?.throwIfAborted();
  if (!setup) throw new Error('a check that was not interrupted must have made an executor');
  const shelf = new Shelf();
  const chosen = choice.requests(report);
  const held = await usingExecutor(executors.makeExecutor, setup, control.signal, (executor) =>
    fill(shelf, executor, findingRequests(report), chosen, control),
  );
  const notes = leftOutNotes(report.summary.workloads, chosen.length, held);
  return { trace: runTraceOf(report, shelf.recordings, setup.program, { cwd: request.cwd, notes }), setup };
}

/** A report with no recordings, and why. */
export function untracedReport(report: Report, reason: string): RunTrace {
  return { report, notes: [`there are no events to show: ${reason}`], sites: [], files: [], recordings: [] };
}

/** Traces the workloads of a report's findings again. `setup` must be that of the report's run. */
export async function traceReport(
  report: Report,
  setup: Setup,
  makeExecutor: ExecutorFactory,
  control: TraceControl = {},
): Promise<RunTrace> {
  const shelf = new Shelf();
  try {
    await usingExecutor(makeExecutor, setup, control.signal, (executor) =>
      fill(shelf, executor, findingRequests(report), [], control),
    );
  } catch (error) {
    if (control.signal?.aborted || !isInputError(error)) throw error;
    return untracedReport(report, error.message);
  }
  const notes = ["a report gives only its findings' workloads; open the target to see the others"];
  return runTraceOf(report, shelf.recordings, setup.program, { notes });
}
