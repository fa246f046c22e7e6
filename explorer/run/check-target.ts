import type { Report } from '../contract/report.js';
import type { CheckRequest, RunControl } from '../contract/request.js';
import type { Setup } from '../execution/setup.js';
import type { Examiner } from '../findings/fixer.js';
import type { RawFinding } from '../findings/raw-finding.js';
import { CheckRun, type ExecutorFactory, usingExecutor } from './check-run.js';
import { caseOf } from './finding-book.js';
import { prepare, sourcesOf } from './prepare.js';

/** Past this many findings that a repair might mend, the rest get no proposal. */
const MAX_FIXED = 8;

export interface CheckPlan {
  readonly makeExecutor: ExecutorFactory;
  /** For the short runs that verify fixes, each on a program of its own. Default: `makeExecutor`. */
  readonly makeVerifier?: ExecutorFactory;
}

async function withFixes(plan: CheckPlan, run: CheckRun, findings: readonly RawFinding[]): Promise<RawFinding[]> {
  const { request, control, setup } = run;
  const fixable = findings
    .filter((finding) => finding.missingOrder && !run.acceptance.accepts(finding))
    .slice(0, MAX_FIXED);
  if (request.fixes === false || fixable.length === 0) return [...findings];
  run.progress('fixing', 0, fixable.length);
  // It brings the compiler with it.
  const { Fixer } = await import('../findings/fixer.js');
  const examine: Examiner = (other: Setup, cases) =>
    usingExecutor(plan.makeVerifier ?? plan.makeExecutor, other, control.signal, (executor) =>
      executor.run('examine', cases),
    );
  const fixer = new Fixer(sourcesOf(request), setup, examine, run.cwd);
  const fixed = new Map<RawFinding, RawFinding>();
  for (const finding of fixable) {
    const cases = [...caseOf(finding), ...run.ledger.book.casesOf(finding.id)];
    fixed.set(finding, { ...finding, fix: await fixer.fix(finding, cases) });
    control.signal?.throwIfAborted();
    run.progress('fixing', fixed.size, fixable.length);
  }
  return findings.map((finding) => fixed.get(finding) ?? finding);
}

/** A whole check: instrumenting, exploring, shrinking and fixing. */
export async function checkWith(plan: CheckPlan, request: CheckRequest, control: RunControl): Promise<Report> {
  const started = performance.now();
  control.onProgress?.({ phase: 'instrumenting', done: 0, total: 1, crashStates: 0, findings: 0 });
  const run = new CheckRun(request, control, await prepare(request, control.signal));
  return run.conclude(started, async () => {
    run.refined = await usingExecutor(plan.makeExecutor, run.setup, control.signal, async (executor) => {
      await run.explore(executor);
      return run.shrink(executor, run.findings);
    });
    run.refined = await withFixes(plan, run, run.refined);
  });
}
