import { InputError } from '../../annotations/input-error.js';
import type { Setup } from '../execution/setup.js';
import type { RawFinding } from '../findings/raw-finding.js';
import type { Description, Executor } from '../jobs/job.js';
import { fails, REPORT_VERSION, type Report, type RunSettings } from '../report.js';
import type { CheckRequest, Progress, RunControl } from '../request.js';
import { type Chunking, chunksOf } from './chunks.js';
import { Ledger } from './ledger.js';
import { Presenter } from './presenter.js';
import { type ChunkResult, schedule } from './scheduler.js';

export type ExecutorFactory = (setup: Setup) => Executor | Promise<Executor>;

/** Past this many findings, the rest keep the workload in which they were found. */
const MAX_SHRUNK = 40;

/** One check of one target, from a prepared setup to the report. */
export class CheckRun {
  readonly ledger: Ledger;
  readonly cwd: string;
  private readonly accepted: ReadonlySet<string>;
  private description: Description | undefined;
  private chunking: Chunking | undefined;

  constructor(
    readonly request: CheckRequest,
    readonly control: RunControl,
    readonly setup: Setup,
  ) {
    this.cwd = request.cwd ?? process.cwd();
    this.accepted = new Set(request.accepted);
    const failsRun = ({ id, severity }: RawFinding): boolean =>
      fails({ severity, accepted: this.accepted.has(id) }, request.failOn ?? 'warning');
    this.ledger = new Ledger(request.bail ? failsRun : undefined);
  }

  private get workloadNames(): readonly string[] {
    return this.request.workloads?.length ? this.request.workloads : (this.description?.defaultWorkloads ?? []);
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

  async explore(executor: Executor, onChunk?: (chunk: ChunkResult) => void): Promise<Description> {
    const { ledger } = this;
    this.description = await executor.run('describe', null);
    this.chunking = chunksOf(this.workloadNames, this.description, this.cwd);
    for (const site of this.description.reached) ledger.reached.add(site);
    ledger.addFindings(this.description.findings);
    this.progress('checking', 0, this.chunking.workloads);
    if (ledger.stopped) return this.description;
    for await (const result of schedule(executor, this.chunking.chunks, this.setup)) {
      onChunk?.(result);
      ledger.addChunk(result);
      this.progress('checking', ledger.counts.workloads, this.chunking.workloads);
      if (ledger.stopped) return this.description;
    }
    requireSomethingTested(ledger);
    return this.description;
  }

  async shrink(executor: Executor, findings: readonly RawFinding[]): Promise<RawFinding[]> {
    const total = this.request.shrink === false ? 0 : Math.min(findings.length, MAX_SHRUNK);
    let done = 0;
    return Promise.all(
      findings.map(async (finding, index) => {
        if (index >= total) return finding;
        const shrunk = await executor.run('shrink', finding);
        this.progress('shrinking', ++done, total);
        return shrunk;
      }),
    );
  }

  private get settings(): RunSettings {
    const { request, description } = this;
    const { program, seed, dedupe, pairs, recoveryDepth, maxStates, options, model } = this.setup;
    return {
      source: request.target,
      sourceDigest: program.digest,
      ...(request.bug !== undefined && { bug: request.bug }),
      options: description?.options ?? options,
      workloads: this.workloadNames,
      model: description?.model ?? model ?? 'x86',
      ...{ seed, dedupe, pairs, recoveryDepth, maxStates },
    };
  }

  report(findings: readonly RawFinding[], interrupted: boolean, durationMs: number): Report {
    const { ledger } = this;
    const presenter = new Presenter(this.setup.program, this.cwd);
    const incomplete = [...ledger.incomplete, ...(interrupted ? ['it was interrupted'] : [])];
    const { counts, unsupported } = ledger;
    return {
      version: REPORT_VERSION,
      target: this.description?.name ?? this.request.target,
      strategy: this.setup.strategy,
      settings: this.settings,
      summary: { ...counts, unsupported, complete: incomplete.length === 0, incomplete, interrupted, durationMs },
      findings: findings.map((finding) => presenter.finding(finding, this.accepted)),
      coverage: presenter.coverage(ledger.reached),
      distribution: ledger.distribution,
      notes: this.chunking?.notes ?? [],
    };
  }
}

export function requireSomethingTested(ledger: Ledger): void {
  if (ledger.writingOperations > 0 || ledger.book.findings.some(({ severity }) => severity === 'bug')) return;
  const lacking = Object.keys(ledger.unsupported);
  const hint = lacking.length > 0 ? `; the target lacks ${lacking.join(', ')}` : '';
  throw new InputError(`nothing was tested: no operation of any workload wrote to the device${hint}`);
}

/** Lends `use` an executor, which is closed when it is done or `signal` aborts. */
export async function usingExecutor<Result>(
  makeExecutor: ExecutorFactory,
  setup: Setup,
  signal: AbortSignal | undefined,
  use: (executor: Executor) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const executor = await makeExecutor(setup);
  const interrupt = (): void => void executor.close();
  signal?.addEventListener('abort', interrupt);
  try {
    signal?.throwIfAborted();
    return await use(executor);
  } finally {
    signal?.removeEventListener('abort', interrupt);
    await executor.close();
  }
}
