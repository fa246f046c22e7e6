import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { isInputError } from '../../../annotations/input-error.js';
import { fails, type Report } from '../../contract/report.js';
import type { CheckRequest, RunControl } from '../../contract/request.js';
import type { Setup } from '../../execution/setup.js';
import type { Executors } from '../../run/executors.js';
import { prepare } from '../../run/prepare.js';
import { checkTarget } from '../../run/target-check.js';
import { Leads } from './leads.js';

/** Checks one target again and again as its source changes. */
export class WatchSession {
  /** The source files of the last program that compiled. */
  files: string[] = [];
  private readonly leads = new Leads();
  /** The first of several suites of the last whole check, which is its shortest by custom. */
  private firstSuite: string[] = [];

  constructor(
    private readonly executors: Executors,
    private readonly request: CheckRequest,
  ) {}

  /** `onEarly` gets a report that fails, if the leads give one. What is returned is that of a fresh run. */
  async check(control: RunControl, onEarly: (report: Report) => void): Promise<Report> {
    const { executors, leads, request } = this;
    const { program } = await prepare(request, control.signal);
    // An interrupted compile gives an empty program.
    control.signal?.throwIfAborted();
    this.files = program.files.map(({ path }) => resolve(program.root, path));
    const texts = leads.workloadsFor(program);
    const tries = [() => this.tryTexts(texts, control.signal), () => this.tryFirst(this.firstSuite, control.signal)];
    let isShown = false;
    for (const attempt of tries) {
      const early = await attempt();
      if (!early) continue;
      // The bug that a warning points to often needs another workload.
      const hasBug = early.findings.some(({ severity }) => severity === 'bug');
      leads.noteFailures(early);
      if (hasBug || !isShown) onEarly(early);
      isShown = true;
      if (hasBug) break;
    }
    const makeExecutor = async (setup: Setup): Promise<ReturnType<Leads['watching']>> =>
      leads.watching(await executors.makeExecutor(setup), setup.program);
    const report = await checkTarget(
      { makeExecutor, makeVerifier: executors.makeVerifier ?? executors.makeExecutor },
      request,
      control,
    );
    if (report.summary.interrupted) return report;
    leads.noteFailures(report);
    this.firstSuite = report.settings.workloads.slice(0, -1).slice(0, 1);
    return report;
  }

  private async tryTexts(texts: readonly string[], signal: AbortSignal | undefined): Promise<Report | undefined> {
    const folder = fs.mkdtempSync(join(tmpdir(), 'afterimage-watch-'));
    try {
      const workloads = texts.map((_, index) => join(folder, `lead-${index + 1}`));
      for (const [index, file] of workloads.entries()) fs.writeFileSync(file, texts[index]);
      return await this.tryFirst(workloads, signal);
    } finally {
      fs.rmSync(folder, { recursive: true });
    }
  }

  private async tryFirst(workloads: readonly string[], signal: AbortSignal | undefined): Promise<Report | undefined> {
    if (workloads.length === 0) return undefined;
    try {
      const quick = { ...this.request, workloads, bail: true, shrink: false, fixes: false };
      const report = await checkTarget(this.executors, quick, { signal });
      return report.findings.some((finding) => fails(finding, this.request.failOn ?? 'warning')) ? report : undefined;
    } catch (error) {
      // An old workload may not fit the new source. The whole run says what is really wrong.
      if (isInputError(error)) return undefined;
      throw error;
    }
  }
}
