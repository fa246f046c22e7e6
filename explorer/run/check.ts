import { type Finding, fails, REPORT_VERSION, type Report, type Summary } from '../contract/report.js';
import type { CheckRequest, Progress, RunControl } from '../contract/request.js';
import { Acceptance } from '../findings/acceptance.js';
import type { RawFinding } from '../findings/raw-finding.js';
import { Ledger } from './ledger.js';
import { type Listing, Presenter } from './presenter.js';

type Terms = Pick<CheckRequest, 'bail' | 'failOn' | 'accepted' | 'updatesBaseline' | 'cwd'>;

/** The parts of a report that only its source knows. */
export type Account = Pick<Report, 'target' | 'strategy' | 'settings' | 'summary' | 'coverage' | 'notes' | 'shard'>;

/** One check of one source. A subclass explores the source into the ledger; the verdict and the report are made here. */
export abstract class Check<Request extends Terms> {
  readonly ledger: Ledger;
  readonly cwd: string;
  readonly acceptance: Acceptance;
  /** The findings, once a source that can be run again has shrunk or fixed them. */
  refined: readonly RawFinding[] | undefined;

  /** `runaways` says whether tests that never end may be accepted ones, and how to tell that too many did. */
  constructor(
    readonly request: Request,
    readonly control: RunControl,
    runaways: { readonly mayBeAccepted?: boolean; readonly reason?: string },
  ) {
    this.cwd = request.cwd ?? process.cwd();
    this.acceptance = new Acceptance(request.accepted);
    this.ledger = new Ledger(
      request.bail ? (sighting) => this.failsRun(sighting) : undefined,
      () => !runaways.mayBeAccepted || (!request.updatesBaseline && this.hasFailed),
      runaways.reason,
    );
  }

  /** The code that these findings point into. */
  protected abstract listingFor(findings: readonly RawFinding[]): Listing;

  protected abstract account(summary: Summary, findings: readonly Finding[], presenter: Presenter): Account;

  get findings(): RawFinding[] {
    return this.ledger.book.findingsUnder(this.acceptance);
  }

  private get hasFailed(): boolean {
    return this.findings.some((finding) => this.isNews(finding));
  }

  private isNews(finding: RawFinding): boolean {
    return fails({ ...finding, accepted: this.acceptance.accepts(finding) }, this.request.failOn ?? 'warning');
  }

  /** A sighting counts only as part of a finding, which may be accepted or superseded. */
  private failsRun(sighting: RawFinding): boolean {
    return this.isNews(sighting) && !this.acceptance.expects(sighting) && this.hasFailed;
  }

  progress(phase: Progress['phase'], done: number, total: number): void {
    const { ledger } = this;
    this.control.onProgress?.({
      phase,
      done,
      total,
      crashStates: ledger.statesTested,
      findings: ledger.book.findings.length,
    });
  }

  /** Reports on all that `search` finds, or on what it had found when it was interrupted. */
  async conclude(startedMs: number, search: () => Promise<void>): Promise<Report> {
    let interrupted = false;
    try {
      await search();
    } catch (error) {
      if (!this.control.signal?.aborted) throw error;
      interrupted = true;
    }
    return this.report(this.refined ?? this.findings, interrupted, Math.round(performance.now() - startedMs));
  }

  report(raw: readonly RawFinding[], interrupted: boolean, durationMs: number): Report {
    const { ledger } = this;
    const presenter = new Presenter(this.listingFor(raw), this.cwd);
    const findings = raw.map((finding) => presenter.finding(finding, this.acceptance));
    const { coverage, notes, shard, ...head } = this.account(
      ledger.summary(interrupted, durationMs),
      findings,
      presenter,
    );
    const { distribution } = ledger;
    return { version: REPORT_VERSION, ...head, findings, coverage, distribution, notes, ...(shard && { shard }) };
  }
}
