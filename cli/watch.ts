// `check --watch`: checks again whenever a source file is saved, until Ctrl-C.
import fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isInputError } from '../annotations/input-error.js';
import { fails, type Report } from '../explorer/contract/report.js';
import type { CheckRequest } from '../explorer/contract/request.js';
import { findTarget } from '../explorer/run/catalog.js';
import { WarmPools } from '../explorer/run/warm-pools.js';
import { WatchSession } from '../explorer/tools/watch/session.js';
import { coloursFor } from './colours.js';
import { EXIT_ERROR, type ExitCode } from './exit-codes.js';
import type { Gate } from './gate.js';
import { printError } from './print-error.js';
import { findingText } from './reporters/text-finding.js';
import { withRunControl } from './run-control.js';

/** Polling sees a file that an editor replaces by a rename, and works on every file system. */
const POLL_MS = 50;
const SOURCE = /\.([cm]?[jt]s|[jt]sx)$/;

function stampOf(files: readonly string[]): string {
  return files
    .map((file) => fs.statSync(file, { throwIfNoEntry: false }))
    .map((stats) => `${stats?.ino} ${stats?.mtimeMs} ${stats?.size}`)
    .join();
}

/** They stand for the program for as long as it does not compile. */
function filesBeside({ target, cwd = process.cwd() }: CheckRequest): string[] {
  const folder = dirname(findTarget(target, cwd));
  return fs.readdirSync(folder).flatMap((name) => (SOURCE.test(name) ? [resolve(folder, name)] : []));
}

function showEarly({ findings }: Report, { failOn = 'warning' }: CheckRequest): void {
  const colours = coloursFor(process.stderr);
  const [first] = findings.filter((finding) => fails(finding, failOn));
  const text = findingText(first, { colours, failOn, cwd: process.cwd() });
  process.stderr.write(`${text}\n\n${colours.dim('That is from a quick try. The whole check goes on.')}\n\n`);
}

/** Gives the exit code of the last check that came to its end. */
export function watch(requests: readonly CheckRequest[], gate: Gate, inputs: readonly string[]): Promise<ExitCode> {
  const pools = new WarmPools(requests[0]);
  const sessions = requests.map((request) => new WatchSession(pools, request));
  const fixed = [
    ...requests.flatMap(filesBeside),
    ...inputs.filter((file) => fs.statSync(file, { throwIfNoEntry: false })?.isFile()),
  ];
  const { dim } = coloursFor(process.stderr);
  return withRunControl(async ({ signal: ended, onProgress }, bar) => {
    let exitCode: ExitCode = EXIT_ERROR;
    const stamps = new Map<string, string>();
    const hasChanged = (): boolean => {
      const files = new Set([...fixed, ...sessions.flatMap((session) => session.files)]);
      const changed = [...files].filter((file) => stamps.has(file) && stamps.get(file) !== stampOf([file]));
      for (const file of files) stamps.set(file, stampOf([file]));
      return changed.length > 0;
    };
    const checkAll = async (signal: AbortSignal): Promise<void> => {
      try {
        const reports: Report[] = [];
        for (const [index, session] of sessions.entries()) {
          const onEarly = (report: Report): void => {
            bar.clear();
            showEarly(report, requests[index]);
          };
          reports.push(await session.check({ signal, onProgress }, onEarly));
        }
        bar.clear();
        if (!signal.aborted) exitCode = await gate.emit(reports);
      } catch (error) {
        bar.clear();
        if (signal.aborted) return;
        if (!isInputError(error)) throw error;
        printError(error);
        exitCode = EXIT_ERROR;
      }
      if (!signal.aborted) process.stderr.write(`\n${dim('Waiting for a change. Ctrl-C ends it.')}\n`);
    };
    try {
      hasChanged();
      while (!ended.aborted) {
        const round = new AbortController();
        const untilChange = async (): Promise<void> => {
          while (!ended.aborted && !round.signal.aborted && !hasChanged()) await sleep(POLL_MS);
          round.abort();
        };
        await Promise.all([untilChange(), checkAll(round.signal)]).finally(() => round.abort());
        if (!ended.aborted) process.stderr.write(`\n${dim('A file has changed.')}\n\n`);
      }
    } finally {
      await pools.close();
    }
    return exitCode;
  });
}
