import { DEFAULT_MODEL, type Finding, type Report, type RunSettings, type Summary } from '../contract/report.js';
import type { CheckRequest, RunControl } from '../contract/request.js';
import type { Setup } from '../execution/setup.js';
import type { Examiner } from '../findings/fixer.js';
import type { RawFinding } from '../findings/raw-finding.js';
import { type Account, Check } from './check.js';
import type { Chunking } from './chunks.js';
import { coverageOf } from './coverage.js';
import { type Executors, usingExecutor } from './executors.js';
import { caseOf } from './finding-book.js';
import type { Description, Executor } from './jobs/job.js';
import { prepare, sourcesOf } from './prepare.js';
import type { Listing, Presenter } from './presenter.js';
import { type ChunkResult, schedule } from './scheduler.js';
import { encodeShardLog, SHARD_LOG_VERSION, type ShardLog, workloadDigestOf } from './shards/shard-log.js';

interface ExploreOptions {
  onChunk?(chunk: ChunkResult): void;
}

/** Past this many findings, the rest keep the workload in which they were found. */
const MAX_SHRUNK = 40;

/** Past this many findings that a repair might mend, the rest get no proposal. */
const MAX_FIXED = 8;

/** The check of a target, which is a source that can be run again. */
export class TargetCheck extends Check<CheckRequest> {
  private description: Description | undefined;
  private chunking: Chunking | undefined;
  /** Kept only by a shard. */
  private readonly chunkResults: ChunkResult[] = [];

  constructor(
    request: CheckRequest,
    control: RunControl,
    readonly setup: Setup,
  ) {
    super(request, control, { mayBeAccepted: setup.hasBaseline });
  }

  private get workloadNames(): readonly string[] {
    return this.request.workloads?.length ? this.request.workloads : (this.description?.defaultWorkloads ?? []);
  }

  async explore(executor: Executor, { onChunk }: ExploreOptions = {}): Promise<Description> {
    const { ledger } = this;
    const { shard } = this.request;
    // The domains load here while a worker loads the target, and not ahead of the compiler.
    const [description, { chunksOf }] = await Promise.all([executor.run('describe', null), import('./chunks.js')]);
    this.description = description;
    this.chunking = chunksOf(this.workloadNames, this.description, this.cwd);
    ledger.addFormat(this.description);
    this.progress('checking', 0, this.chunking.workloads);
    if (ledger.stopped) return this.description;
    const endsAtBug = this.request.bail && !this.setup.hasBaseline;
    let done = 0;
    for await (const result of schedule(executor, this.chunking.chunks, { ...this.setup, shard, endsAtBug })) {
      if (shard) this.chunkResults.push(result);
      onChunk?.(result);
      ledger.addChunk(result);
      const { firstWorkload, count } = this.chunking.chunks[done++];
      this.progress('checking', firstWorkload + count, this.chunking.workloads);
      if (ledger.stopped) return this.description;
    }
    // A shard's share may be empty. The merge asks this of the whole.
    if (!shard) ledger.requireSomethingTested();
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
        const { id, routes, formerIds } = finding;
        // The shorter workload must not show an accepted route in place of a new one.
        const hasSlid = !this.acceptance.accepts(finding) && this.acceptance.accepts({ id, routes: shrunk.routes });
        return hasSlid ? finding : { ...shrunk, routes, formerIds };
      }),
    );
  }

  async fix(executors: Executors, findings: readonly RawFinding[]): Promise<RawFinding[]> {
    const { request, control, setup } = this;
    const fixable = findings
      .filter((finding) => finding.missingOrder && !this.acceptance.accepts(finding))
      .slice(0, MAX_FIXED);
    if (request.fixes === false || fixable.length === 0) return [...findings];
    this.progress('fixing', 0, fixable.length);
    // It brings the compiler with it.
    const { Fixer } = await import('../findings/fixer.js');
    const examine: Examiner = (other: Setup, cases) =>
      usingExecutor(executors.makeVerifier ?? executors.makeExecutor, other, control.signal, (executor) =>
        executor.run('examine', cases),
      );
    const fixer = new Fixer(sourcesOf(request), setup, examine, this.cwd);
    const fixed = new Map<RawFinding, RawFinding>();
    for (const finding of fixable) {
      const cases = [...caseOf(finding), ...this.ledger.book.casesOf(finding.id)];
      fixed.set(finding, { ...finding, fix: await fixer.fix(finding, cases) });
      control.signal?.throwIfAborted();
      this.progress('fixing', fixed.size, fixable.length);
    }
    return findings.map((finding) => fixed.get(finding) ?? finding);
  }

  private get settings(): RunSettings {
    const { request, description } = this;
    const { program, seed, dedupe, pairs, recoveryDepth, maxStates, options, model, faults } = this.setup;
    return {
      source: request.target,
      sourceDigest: program.digest,
      ...(request.bug !== undefined && { bug: request.bug }),
      options: description?.options ?? options,
      workloads: this.workloadNames,
      model: description?.model ?? model ?? DEFAULT_MODEL,
      ...(faults?.length && { faults }),
      ...{ seed, dedupe, pairs, recoveryDepth, maxStates },
    };
  }

  private shardLog(presenter: Presenter): ShardLog {
    const { chunks = [] } = this.chunking ?? {};
    const { findings = [], reached = [], formatStates, mechanisms, hasThreads, notes } = this.description ?? {};
    const locate = (finding: RawFinding): RawFinding => presenter.locate(finding);
    return {
      workloadDigest: workloadDigestOf(chunks),
      chunkCount: chunks.length,
      accepted: this.request.accepted,
      sites: presenter.sites,
      branches: presenter.branches,
      format: { findings: findings.map(locate), reached, formatStates, mechanisms, hasThreads, notes },
      chunks: this.chunkResults.map(({ survey, explorations }) => ({
        survey: survey && {
          ...survey,
          sightings: survey.sightings.map((one) => ({ ...one, finding: locate(one.finding) })),
        },
        explorations: explorations.map((one) => ({ ...one, findings: one.findings.map(locate) })),
      })),
    };
  }

  protected listingFor(): Listing {
    return this.setup.program;
  }

  protected account(summary: Summary, _findings: readonly Finding[], presenter: Presenter): Account {
    const { ledger } = this;
    const { shard } = this.request;
    const notes = shard
      ? [`this is shard ${shard.index}/${shard.count}; afterimage merge gives the whole run's report`]
      : ledger.notes;
    return {
      target: this.description?.name ?? this.request.target,
      strategy: this.setup.strategy,
      settings: this.settings,
      summary,
      coverage: coverageOf(presenter, ledger),
      notes: [...(this.chunking?.notes ?? []), ...notes],
      ...(shard && { shard: { ...shard, version: SHARD_LOG_VERSION, log: encodeShardLog(this.shardLog(presenter)) } }),
    };
  }
}

/** A whole check: instrumenting, exploring, shrinking and fixing. */
export async function checkTarget(executors: Executors, request: CheckRequest, control: RunControl): Promise<Report> {
  const started = performance.now();
  control.onProgress?.({ phase: 'instrumenting', done: 0, total: 1, crashStates: 0, findings: 0 });
  const check = new TargetCheck(request, control, await prepare(request, control.signal));
  return check.conclude(started, async () => {
    check.refined = await usingExecutor(executors.makeExecutor, check.setup, control.signal, async (executor) => {
      await check.explore(executor);
      return check.shrink(executor, check.findings);
    });
    check.refined = await check.fix(executors, check.refined);
  });
}
