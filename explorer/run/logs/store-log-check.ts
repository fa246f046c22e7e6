import { resolve } from 'node:path';
import { InputError } from '../../../annotations/input-error.js';
import type { PoolLog } from '../../../tracer/log.js';
import { DEFAULT_MODEL, type Finding } from '../../contract/report.js';
import type { CheckLogRequest, RunControl } from '../../contract/request.js';
import { chooseChecker } from '../../execution/checkers/checker-choice.js';
import type { CheckerPool } from '../../execution/checkers/checker-pool.js';
import { readLog } from '../../execution/media.js';
import { findHiddenFaults } from '../../findings/logs/hidden-faults.js';
import { storeWording } from '../../findings/logs/log-finding.js';
import { LogFindings } from '../../findings/logs/log-findings.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import { openLog, plannedPoints } from '../../plans/log-states.js';
import { isExhaustive } from '../../plans/planner.js';
import { stretchesOf } from '../../plans/regions.js';
import type { Listing } from '../presenter.js';
import { CSources, requireSourceFolders } from './c-sources.js';
import { type CheckedLog, LogCheck, type OwnAccount, planSettingsOf } from './log-check.js';
import { logNotes } from './log-notes.js';

const POOL_MODELS = ['x86', 'eadr'];

class StoreLogCheck extends LogCheck<CheckLogRequest, PoolLog> {
  protected async search(checkers: CheckerPool): Promise<void> {
    const { opened, plan, ledger } = this;
    const stretches = stretchesOf(opened.log, this.request);
    const findings = new LogFindings(opened, checkers, storeWording(opened));
    await this.judgeAll(plannedPoints(opened, stretches, plan), checkers, findings);
    await this.requireSomethingTested(checkers);
    if (ledger.stopped) return;
    const onFinding = (finding: RawFinding): void => ledger.addFindings([finding], false);
    const checkersFor = (log: PoolLog): CheckerPool => this.checkersFor(log);
    const bound = await findHiddenFaults({ opened, checkers, checkersFor, findings, stretches, plan, onFinding });
    if (bound) ledger.incomplete.add(bound);
  }

  /** A checker that rejects everything, as one with a wrong argument does, has said nothing about crashes. */
  private async requireSomethingTested(checkers: CheckerPool): Promise<void> {
    if (this.states === 0)
      throw new InputError('nothing was tested: no store comes before or within the chosen regions');
    if (this.accepted > 0 || !this.hasRejected) return;
    const verdict = await checkers.test(this.finalState);
    if (verdict?.aspect !== 'rejects') return;
    const advice =
      this.request.image === undefined ? 'whether the pool needs --image' : 'that --image is the right pool';
    throw new InputError(
      `the checker rejects every image, even the final one, which needs no crash; check its arguments, and ${advice}\n` +
        `On the final image it ${verdict.message}${verdict.found ? `: ${verdict.found}` : '.'}`,
    );
  }

  /** Looking for the source takes a while, so it is done only if there is something to show. */
  protected listingFor(findings: readonly RawFinding[]): Listing {
    return findings.length > 0
      ? new CSources(this.opened.log, this.request).listing
      : { root: '/', sites: [], files: [] };
  }

  protected ownAccount(findings: readonly Finding[]): OwnAccount {
    const {
      log,
      checker,
      image,
      model = DEFAULT_MODEL,
      regions = [],
      skippedRegions = [],
      sources = [],
    } = this.request;
    const storeLog = { checker, ...(image === undefined ? {} : { image }), regions, skippedRegions, sources };
    const retests = this.states - this.ledger.counts.crashStates;
    return {
      settings: { source: log, model, storeLog },
      notes: logNotes(this.opened.log, this.checker, retests, findings),
    };
  }
}

/** Crashes the program that a log records, and has the user's checker judge each image. */
export async function checkLog(request: CheckLogRequest, control: RunControl = {}): Promise<CheckedLog<PoolLog>> {
  const startedMs = performance.now();
  const cwd = resolve(request.cwd ?? '.');
  const checker = chooseChecker(request.checker, cwd);
  requireSourceFolders(request);
  if (request.model !== undefined && !POOL_MODELS.includes(request.model))
    throw new InputError(`${request.model} is a model of files; a store log takes ${POOL_MODELS.join(' or ')}`);
  // The exhaustive strategies promise every image.
  const isExact = isExhaustive(planSettingsOf(request).strategy);
  const opened = openLog(await readLog({ ...request, isExact }, control.signal));
  return new StoreLogCheck({ ...request, cwd }, control, opened, checker).run(startedMs);
}
