import { isAbsolute, relative, resolve } from 'node:path';
import { InputError } from '../../../annotations/input-error.js';
import type { CommandRecording, FolderLog } from '../../../tracer/log.js';
import { hasPlaceholder, PLACEHOLDER } from '../../../tracer/placeholder.js';
import type { CheckCommandRequest } from '../../contract/log-request.js';
import type { Finding } from '../../contract/report.js';
import { DEFAULT_TIMEOUT_SECONDS, type RunControl } from '../../contract/request.js';
import { chooseFolderChecker } from '../../execution/checkers/checker-choice.js';
import type { CheckerPool } from '../../execution/checkers/checker-pool.js';
import { liveStatesOf } from '../../execution/checkers/live-states.js';
import { DEFAULT_FOLDER_MODEL, logOfRecording, recordCommand } from '../../execution/recordings.js';
import { callWording } from '../../findings/logs/call-finding.js';
import { LogFindings } from '../../findings/logs/log-findings.js';
import { LingeringStores } from '../../plans/lingering-stores.js';
import { openLog, plannedPoints } from '../../plans/log-states.js';
import { isExhaustive } from '../../plans/planner.js';
import { wholeOf } from '../../plans/regions.js';
import type { Listing } from '../presenter.js';
import { type CheckedLog, LogCheck, type OwnAccount } from './log-check.js';

class CommandCheck extends LogCheck<CheckCommandRequest, FolderLog> {
  private readonly notes: string[] = [];

  protected async search(checkers: CheckerPool): Promise<void> {
    const { opened, plan, request } = this;
    if (request.observe === undefined) await this.requireUsableChecker(checkers);
    else await this.learnLiveStates(checkers);
    const wording = callWording(opened, request.observe === undefined ? 'the checker' : 'the observer');
    const lingering = isExhaustive(plan.strategy) ? undefined : new LingeringStores(opened.log);
    const points = plannedPoints(opened, [wholeOf(opened.log)], { ...plan, chooses: lingering?.chooses });
    await this.judgeAll(points, checkers, new LogFindings(opened, checkers, wording));
    if (lingering?.note) this.notes.push(lingering.note);
  }

  private async requireUsableChecker(checkers: CheckerPool): Promise<void> {
    const verdict = await checkers.test(this.finalState);
    if (!verdict || !(await checkers.test(liveStatesOf(this.opened).stateAfter(0)))) return;
    throw new InputError(
      'the checker rejects the folder before the run and after it, with no crash; check its arguments\n' +
        `On the final folder it ${verdict.message}${verdict.found ? `: ${verdict.found}` : '.'}`,
    );
  }

  private async learnLiveStates(checkers: CheckerPool): Promise<void> {
    const { distinctLiveStates, finalFailure } = await checkers.observe(liveStatesOf(this.opened));
    if (distinctLiveStates === 1)
      this.notes.push('the observer prints the same before, during and after the run, so it can show no lost change');
    if (finalFailure) this.notes.push(`the observer ${finalFailure.message} on the folder that the program leaves`);
  }

  protected listingFor(): Listing {
    return { root: resolve(this.cwd, this.opened.log.recording.dir), sites: [], files: [] };
  }

  protected ownAccount(findings: readonly Finding[]): OwnAccount {
    const { checker, observe, recordingFile, model = DEFAULT_FOLDER_MODEL } = this.request;
    const { dir, program, scratch } = this.opened.log.recording;
    const notes = [...this.opened.log.notes, ...this.notes];
    if (findings.some(({ check, locations }) => check === 'stat' && locations.at(0)?.role === 'kept')) {
      notes.push(
        'all that the program does between two lines of output counts as one atomic change; if it makes several, have it print a line after each, unbuffered',
      );
    }
    if (findings.length > 0 && recordingFile === undefined)
      notes.push('to replay a finding, run again with --save-recording FILE');
    const command = { dir, program, scratch, checker, observe, recording: recordingFile };
    return { settings: { source: recordingFile ?? dir, model, command: JSON.parse(JSON.stringify(command)) }, notes };
  }
}

/** A command that names the user's folder in place of the copy would change it, or would judge no image at all. */
function requirePlaceholder(what: string, words: readonly string[], dir: string, cwd: string): void {
  const isInFolder = (path: string): boolean => {
    const within = relative(resolve(cwd, dir), resolve(cwd, path));
    return !within.startsWith('..') && !isAbsolute(within);
  };
  if (isInFolder('.') || words.some((word) => hasPlaceholder(word))) return;
  const named = words
    .slice(1)
    .flatMap((word) => word.split(/[\s'"=<>;]+/))
    .find(isInFolder);
  if (named === undefined) return;
  throw new InputError(`${what} names ${named}, and must work on a copy; write ${PLACEHOLDER} in place of ${dir}`);
}

function judgeOf({ checker, observe }: Pick<CheckCommandRequest, 'checker' | 'observe'>): string {
  const judge = checker ?? observe;
  if (judge !== undefined && (checker === undefined || observe === undefined)) return judge;
  throw new InputError('give either --checker, which exits 0 for a sound folder, or --observe, which prints its state');
}

export interface Program {
  readonly dir: string;
  readonly program: readonly string[];
  readonly scratch?: readonly string[];
}

/** Runs the program once, after what can be checked of the request without it. */
export function recordFor(request: CheckCommandRequest, run: Program, signal?: AbortSignal): Promise<CommandRecording> {
  const { dir, program, scratch = [] } = run;
  const cwd = resolve(request.cwd ?? '.');
  const { text } = chooseFolderChecker(judgeOf(request), cwd);
  requirePlaceholder('the program', program, dir, cwd);
  requirePlaceholder(request.observe === undefined ? 'the checker' : 'the observer', text.split(/\s+/), dir, cwd);
  return recordCommand({
    dir,
    program,
    scratch,
    cwd,
    signal,
    timeoutSeconds: request.timeout ?? DEFAULT_TIMEOUT_SECONDS,
  });
}

/** Crashes a recorded program, and has the user's command judge each folder. */
export async function checkRecording(
  recording: CommandRecording,
  request: CheckCommandRequest,
  control: RunControl = {},
  startedMs: number = performance.now(),
): Promise<CheckedLog<FolderLog>> {
  const cwd = resolve(request.cwd ?? '.');
  const checker = chooseFolderChecker(judgeOf(request), cwd);
  const log = await logOfRecording(recording, request.model ?? DEFAULT_FOLDER_MODEL, request.seed ?? 0);
  if (log.stores === 0)
    throw new InputError(
      `nothing was tested: the program changed nothing in the folder that ${PLACEHOLDER} stands for`,
    );
  return new CommandCheck({ ...request, cwd }, control, openLog(log), checker).run(startedMs);
}
