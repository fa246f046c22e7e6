import fs from 'node:fs';
import { type Command, Option } from 'commander';
import { InputError, isInputError } from '../../annotations/input-error.js';
import { type Report, SEVERITIES, type Severity } from '../../explorer/contract/report.js';
import { readBytes } from '../../explorer/contract/text-file.js';
import type { TraceControl } from '../../explorer/tools/inspect/trace-run.js';
import { decodeTrace } from '../../tracer/file/trace-file.js';
import { isRecording } from '../../tracer/files/command/recording-file.js';
import { rawOf } from '../../tracer/raw-paths.js';
import { readAt, withFile } from '../../tracer/real-files.js';
import { addConfigFlags, planCheck } from '../config/plan.js';
import { nonEmpty, wholeNumber } from '../flag-values.js';
import { readReports } from '../report-file.js';
import { reportSchema } from '../report-schema.js';
import { runName } from '../reporters/wording.js';
import { withRunControl } from '../run-control.js';
import { addRunFlags, runFlagsOf } from '../run-flags.js';
import { validated } from '../schema-errors.js';
import type { OpenedTrace } from './opened-trace.js';

interface OpeningHooks {
  /** Gets the files that are about to be read, before any work is done. */
  checkInputs?(inputs: readonly string[]): void;
  /** Work for this thread while another unpacks a saved trace. */
  whileUnpacking?(): Promise<unknown>;
}

/** What `trace` and `view` open, and how. */
export function addTraceSource(command: Command): void {
  const what = "a target as for check, a saved trace or recording, or a JSON report (default: the config's target)";
  command.argument('[target|file]', what, nonEmpty);
  addRunFlags(command);
  const options = [
    new Option('--fail-on <severity>', 'the least severity at which --bail stops, warning unless given').choices(
      SEVERITIES,
    ),
    new Option('--run <n>', 'which to open, from 1, if a report or the config has several').argParser(wholeNumber(1)),
  ];
  for (const option of options) command.addOption(option.helpGroup('What to check, and how:'));
  addConfigFlags(command);
}

function chosen<Run>(runs: readonly Run[], command: Command, nameOf: (run: Run) => string): Run {
  const { run = runs.length === 1 ? 1 : 0 } = command.opts<{ run?: number }>();
  if (run >= 1 && run <= runs.length) return runs[run - 1];
  throw new InputError(`choose a run: ${runs.map((one, index) => `--run ${index + 1} (${nameOf(one)})`).join(', ')}`);
}

function withProgress<Result>(work: (control: TraceControl) => Promise<Result>): Promise<Result> {
  return withRunControl(async (control, bar) => {
    const result = work({ ...control, onTraced: (done, total) => bar.draw('tracing', done, total) });
    await result.catch(() => {});
    // Ending the workers fails their jobs too, but that is not the cause.
    if (control.signal.aborted) throw new InputError('it was interrupted before the trace was made');
    return result;
  });
}

async function openTarget(command: Command, hooks: OpeningHooks): Promise<OpenedTrace> {
  const plan = await planCheck(command);
  const failOn: Severity | undefined = plan.output.failOn;
  const request = {
    ...chosen(plan.requests, command, ({ target, bug }) => [target, bug].filter(Boolean).join(' ')),
    failOn,
  };
  hooks.checkInputs?.(plan.inputs);
  const { localExecutors } = await import('../../explorer/run/on-workers.js');
  const { traceTarget } = await import('../../explorer/tools/inspect/trace-run.js');
  const { trace, setup } = await withProgress((control) => traceTarget(localExecutors(request), request, control));
  return { trace, target: { setup } };
}

/** A log that is gone or has changed leaves the findings alone to be seen. */
async function openLogReport(report: Report): Promise<OpenedTrace> {
  const { reopenLog, reopenRecording } = await import('../../explorer/tools/replay-log.js');
  const { traceOfLog, whyNoTarget } = await import('../../explorer/tools/inspect/log-trace.js');
  const target = { missing: whyNoTarget(report) };
  try {
    const opened = await (report.settings.command ? reopenRecording(report) : reopenLog(report));
    return { trace: traceOfLog({ report, opened, samples: [] }), target };
  } catch (error) {
    if (!isInputError(error)) throw error;
    const { untracedReport } = await import('../../explorer/tools/inspect/trace-run.js');
    return { trace: untracedReport(report, error.message), target };
  }
}

async function openReport(report: Report, command: Command): Promise<OpenedTrace> {
  if (report.settings.storeLog || report.settings.command) return openLogReport(report);
  const { default: findSetup } = await import('../../explorer/tools/inspect/find-setup.js');
  const { localExecutors } = await import('../../explorer/run/on-workers.js');
  const { traceReport, untracedReport } = await import('../../explorer/tools/inspect/trace-run.js');
  const { makeExecutor } = localExecutors(runFlagsOf(command));
  return withProgress(async (control) => {
    control.onProgress?.({ phase: 'instrumenting', done: 0, total: 1, crashStates: 0, findings: 0 });
    const target = await findSetup(report);
    if ('missing' in target) return { trace: untracedReport(report, target.missing), target };
    return { trace: await traceReport(report, target.setup, makeExecutor, control), target };
  });
}

async function openSaved(bytes: Uint8Array, file: string, hooks: OpeningHooks): Promise<OpenedTrace> {
  const [contents] = await Promise.all([decodeTrace(bytes, file), hooks.whileUnpacking?.()]);
  const trace = { ...contents, report: validated(reportSchema, contents.report, `${file} is a damaged trace`) };
  return { trace, target: trace.noTarget === undefined ? undefined : { missing: trace.noTarget } };
}

/** A file that is not source is taken as saved output, so that a foreign one is refused and not compiled. */
function isSavedFile(name: string): boolean {
  if (/\.(trace|json)$/i.test(name)) return !fs.statSync(name, { throwIfNoEntry: false })?.isDirectory();
  return !/\.[cm]?[jt]sx?$/i.test(name) && fs.existsSync(name) && !fs.statSync(name).isDirectory();
}

/** By its start, as it may be too large to be read whole. */
function holdsRecording(name: string): boolean {
  const start = Buffer.alloc(32);
  try {
    withFile(rawOf(name), 'r', (descriptor) => readAt(descriptor, 0, start));
  } catch {
    return false;
  }
  return isRecording(start);
}

export async function openTrace(command: Command, hooks: OpeningHooks): Promise<OpenedTrace> {
  const [name] = command.args;
  if (name === undefined || !isSavedFile(name)) return openTarget(command, hooks);
  const { jobs: _, timeout: __, ...settings } = runFlagsOf(command);
  if (Object.keys(settings).length > 0) {
    throw new InputError(
      `${name} is a saved run, whose settings are fixed; of check's flags it takes --jobs and --timeout`,
    );
  }
  hooks.checkInputs?.([name]);
  if (holdsRecording(name)) {
    const trace = await (await import('../../explorer/tools/inspect/recording-trace.js')).traceOfRecording(name);
    return { trace, target: { missing: trace.noTarget ?? '' } };
  }
  const bytes = readBytes(name);
  if (bytes.length === 0) throw new InputError(`${name} is empty, so it is neither a trace nor a report`);
  // In UTF-8 or UTF-16, with or without a byte-order mark.
  const isJson = /^[\s\0\xef\xbb\xbf\xfe\xff]*\{/.test(bytes.toString('latin1', 0, 256));
  return isJson ? openReport(chosen(readReports(name), command, runName), command) : openSaved(bytes, name, hooks);
}
