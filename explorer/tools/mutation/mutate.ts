import { InputError } from '../../../annotations/input-error.js';
import { buildMutantSchema } from '../../../instrument/edit/mutant-schema.js';
import { instrumentTarget } from '../../../instrument/instrument.js';
import { isInPackage } from '../../../tracer/site.js';
import type { Report } from '../../contract/report.js';
import type { CheckRequest, RunControl } from '../../contract/request.js';
import { displayPath } from '../../execution/guard.js';
import type { Setup } from '../../execution/setup.js';
import { type Executors, usingExecutor } from '../../run/executors.js';
import { prepare, sourcesOf } from '../../run/prepare.js';
import { TargetCheck } from '../../run/target-check.js';
import { CleanRun } from './clean-run.js';
import { type Bounds, type Court, Judge } from './judge.js';
import { Lane, withChanges } from './lane.js';
import { type Mutant, makeMutants } from './mutants.js';
import { familyOf, MUTATION_REPORT_VERSION, type MutantResult, type MutationReport } from './mutation-report.js';
import { idOf, kindsNamed, mutantsAt, requirePlaces, sampleOf } from './selection.js';
import { tallies } from './tally.js';

const DEFAULT_SAMPLE = 100;
/** `maxStates` is lower than a check's, so that the reference's budget goes to more than a few crash points. */
const DEFAULT_BOUNDS: Bounds = { maxOperations: 48, budget: 1500, maxStates: 32 };

export interface MutateRequest extends CheckRequest {
  /** On how many of the operations that it changes each mutant is tried. */
  readonly maxOperations?: number;
  /** The crash states that the strategy, and then the reference, may test on one mutant. */
  readonly budget?: number;
  /** How many mutants to try. */
  readonly sample?: number | 'all';
  /** Kinds and families of mutants. */
  readonly kinds?: readonly string[];
  /** Places, as `FILE[:LINE[:COLUMN[:KIND]]]`. */
  readonly only?: readonly string[];
}

export interface MutateControl extends RunControl {
  onMutant?(done: number, total: number): void;
}

class MutationRun {
  private readonly clean = new CleanRun();

  constructor(
    private readonly executors: Executors,
    private readonly request: MutateRequest,
    private readonly control: MutateControl,
  ) {}

  /** A whole check with no mutant on, which must pass. */
  private checkClean(setup: Setup): Promise<{ baseline: Report; workers: number }> {
    const { clean, control } = this;
    return usingExecutor(this.executors.makeExecutor, setup, control.signal, async (executor) => {
      const run = new TargetCheck({ ...this.request, bail: true, failOn: 'warning' }, control, setup);
      const profiling = withChanges(executor, { profiles: true }, (trial, result) => clean.addTrial(trial, result));
      clean.addFormat(await run.explore(profiling, { onChunk: (chunk) => clean.addChunk(chunk) }));
      const baseline = run.report(run.findings, false, 0);
      const flaw = baseline.findings.find(({ severity }) => severity !== 'performance');
      if (!flaw) return { baseline, workers: executor.parallelism };
      throw new InputError(
        `mutants need a target that passes, but ${baseline.target} has a ${flaw.severity}: ${flaw.message}`,
      );
    });
  }

  async run(): Promise<MutationReport> {
    const { request, control, clean } = this;
    const started = performance.now();
    const { only = [], sample = only.length > 0 ? 'all' : DEFAULT_SAMPLE, cwd = process.cwd() } = request;
    const kinds = kindsNamed(request.kinds);
    control.onProgress?.({ phase: 'instrumenting', done: 0, total: 1, crashStates: 0, findings: 0 });
    const original = await prepare(request);
    const { files, sites, digest, root, medium } = original.program;
    // On files every package that reaches the disk is instrumented, though the target has named none.
    const schema = buildMutantSchema(
      medium === 'files' ? files.filter(({ path }) => !isInPackage({ file: path })) : files,
      sites,
    );
    requirePlaces([...sites, ...schema.mutants], only, { root, cwd });
    const setup = { ...original, program: await instrumentTarget({ ...sourcesOf(request), splices: schema.splices }) };
    const { baseline, workers } = await this.checkClean(setup);

    const ofKinds = makeMutants(sites, schema.mutants, clean).filter(({ kind }) => kinds.includes(kind));
    if (ofKinds.length === 0) throw new InputError(`${baseline.target} has no mutant of the kinds ${kinds.join(', ')}`);
    const available = mutantsAt(ofKinds, only, { root, cwd });
    const mutants = sample === 'all' ? available : sampleOf(available, sample, setup.seed);
    const bounds = {
      maxOperations: request.maxOperations ?? DEFAULT_BOUNDS.maxOperations,
      budget: request.budget ?? DEFAULT_BOUNDS.budget,
      maxStates: request.maxStates ?? DEFAULT_BOUNDS.maxStates,
    };
    const known = new Set(baseline.findings.map(({ id }) => id));
    const notes = new Set(
      baseline.summary.incomplete.map((why) => `the check of the unchanged target is not complete: ${why}`),
    );
    const results = await this.judgeAll({ request, setup, clean, bounds, known, notes }, mutants, workers);
    return {
      version: MUTATION_REPORT_VERSION,
      target: baseline.target,
      strategy: baseline.strategy,
      settings: { ...baseline.settings, sourceDigest: digest, ...bounds, sample, kinds, only },
      summary: {
        ...tallies(available, results),
        crashStates: results.reduce((sum, result) => sum + result.crashStates, 0),
        complete: results.length === mutants.length,
        durationMs: Math.round(performance.now() - started),
      },
      mutants: results,
      notes: [...notes].sort(),
    };
  }

  private async judge(court: Court, lane: Lane, mutant: Mutant): Promise<MutantResult> {
    const { frame, kind, description, inRecovery, onlyInRecovery } = mutant;
    return {
      id: idOf(mutant),
      ...frame,
      file: displayPath(court.setup.program.root, frame.file, this.request.cwd),
      ...{ kind, family: familyOf(kind), inRecovery, onlyInRecovery, description },
      ...(await new Judge(court, lane, mutant).judge()),
    };
  }

  private async judgeAll(court: Court, mutants: readonly Mutant[], workers: number): Promise<MutantResult[]> {
    const { signal, onMutant } = this.control;
    const { makeExecutor, makeVerifier = makeExecutor } = this.executors;
    const results: (MutantResult | undefined)[] = [];
    const lanes = Array.from({ length: workers }, () => new Lane(makeVerifier, court.setup));
    const close = (): Promise<unknown> => Promise.all(lanes.map((lane) => lane.close()));
    let next = 0;
    let done = 0;
    const work = async (lane: Lane): Promise<void> => {
      for (let index = next++; index < mutants.length && !signal?.aborted; index = next++) {
        results[index] = await this.judge(court, lane, mutants[index]);
        onMutant?.(++done, mutants.length);
      }
    };
    signal?.addEventListener('abort', close);
    try {
      await Promise.all(lanes.map(work));
    } catch (error) {
      if (!signal?.aborted) throw error;
    } finally {
      signal?.removeEventListener('abort', close);
      await close();
    }
    return results.filter((result) => result !== undefined);
  }
}

/** Measures the detector, and the workloads, on faults that nobody chose. */
export async function mutateWith(
  executors: Executors,
  request: MutateRequest,
  control: MutateControl = {},
): Promise<MutationReport> {
  try {
    return await new MutationRun(executors, request, control).run();
  } catch (error) {
    throw control.signal?.aborted ? new InputError('interrupted before any mutant was checked') : error;
  }
}
