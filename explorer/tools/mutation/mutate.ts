import { InputError } from '../../../annotations/input-error.js';
import type { Report } from '../../contract/report.js';
import type { CheckRequest, RunControl } from '../../contract/request.js';
import { displayPath } from '../../execution/guard.js';
import type { Setup } from '../../execution/setup.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import { CheckRun, type ExecutorFactory, usingExecutor } from '../../run/check-run.js';
import type { Executor } from '../../run/jobs/job.js';
import { prepare, sourcesOf } from '../../run/prepare.js';
import type { ChunkResult } from '../../run/scheduler.js';
import { type Mutant, makeMutants } from './mutants.js';
import { MUTATION_REPORT_VERSION, type MutantResult, type MutationReport, type Verdict } from './mutation-report.js';
import { chooseCases, SiteUses } from './site-uses.js';

export const DEFAULT_MAX_OPERATIONS = 16;
/** Lower than a check's, since it is met for each of some hundred mutants. */
export const DEFAULT_MUTANT_MAX_STATES = 128;

export interface MutateRequest extends CheckRequest {
  /** On how many of the operations that reach it each mutant is checked. */
  readonly maxOperations?: number;
}

export interface MutateControl extends RunControl {
  onMutant?(done: number, total: number): void;
}

function summaryOf({ check, message, operation, reproduction }: RawFinding): MutantResult['finding'] {
  return { check, message, operation, workload: reproduction?.workload };
}

interface Exploring {
  readonly control: RunControl;
  readonly uses?: SiteUses;
  readonly known?: ReadonlySet<string>;
}

class MutationRun {
  /** The operations of the clean run. One that a mutant leaves as it was need not be explored again. */
  private readonly cleanKeys = new Set<string>();
  private readonly maxOperations: number;

  constructor(
    private readonly makeExecutor: ExecutorFactory,
    private readonly request: MutateRequest,
    private readonly control: MutateControl,
  ) {
    this.maxOperations = request.maxOperations ?? DEFAULT_MAX_OPERATIONS;
  }

  /** A whole check, up to its first bug. With `uses` it is the clean run, which a warning ends too. */
  private explore(setup: Setup, { control, uses, known }: Exploring): Promise<Report> {
    return usingExecutor(this.makeExecutor, setup, control.signal, async (executor) => {
      const run = new CheckRun({ ...this.request, bail: true, failOn: uses ? 'warning' : 'bug' }, control, setup);
      const onChunk = ({ explorations }: ChunkResult): void => {
        for (const exploration of uses ? explorations : []) {
          uses?.addExploration(exploration);
          if (exploration.task.kind === 'operation') this.cleanKeys.add(exploration.task.keys[0]);
        }
      };
      const description = await run.explore(executor, { onChunk, known });
      uses?.add(description.profile);
      return run.report(run.ledger.book.findings, false, 0);
    });
  }

  private async judge(executor: Executor, clean: Setup, setup: Setup, mutant: Mutant): Promise<MutantResult> {
    const { kind, frame, description, mutation, uses } = mutant;
    const cases = chooseCases(uses, this.maxOperations);
    let crashStates = 0;
    let bounded = false;
    const conclude = (verdict: Verdict, finding?: MutantResult['finding']): MutantResult => ({
      ...frame,
      file: displayPath(setup.program.root, frame.file, this.request.cwd),
      ...{ kind, description, verdict, finding },
      maybeRemovable: (verdict === 'harmless' && mutant.droppedFence !== undefined) || undefined,
      operationsReaching: chooseCases(uses, Number.POSITIVE_INFINITY).length,
      operationsChecked: cases.length,
      ...{ crashStates, bounded },
    });
    if (uses.length === 0) return conclude('unreached');
    // Code that only formatting reaches shows in the first mount.
    if (cases.length === 0) cases.push({ workload: { name: 'mount', text: '' }, operationIndex: 0, recoveryDepth: 0 });

    const usual = await executor.run('trial', { mutation, strategy: setup.strategy, cases });
    crashStates += usual.states;
    if (usual.refusal !== undefined) return conclude('caught', { message: usual.refusal });
    if (usual.bug) return conclude('caught', summaryOf(usual.bug));
    const thorough = await executor.run('trial', { mutation, strategy: 'exhaustive', cases });
    crashStates += thorough.states;
    bounded = thorough.bounded;
    // A sample is not enough to call a mutant missed, or to advise removing a fence.
    const { droppedFence } = mutant;
    if (!thorough.bug && usual.warning) return conclude('warned', summaryOf(usual.warning));
    if (!thorough.bug && !droppedFence) return conclude('harmless');
    const whole = await this.explore(droppedFence ? { ...clean, mutation: droppedFence } : { ...setup, mutation }, {
      control: { signal: this.control.signal },
      known: droppedFence && !thorough.bug ? this.cleanKeys : undefined,
    });
    crashStates += whole.summary.crashStates + whole.summary.recoveryStates;
    const [worst] = whole.findings.filter(({ severity }) => severity !== 'performance');
    if (worst?.severity === 'bug') return conclude('caught', summaryOf(worst));
    if (thorough.bug) return conclude('missed', summaryOf(thorough.bug));
    return worst ? conclude('warned', summaryOf(worst)) : conclude('harmless');
  }

  async run(): Promise<MutationReport> {
    const { request, control } = this;
    const started = performance.now();
    control.onProgress?.({ phase: 'instrumenting', done: 0, total: 1, crashStates: 0, findings: 0 });
    const clean = await prepare({ ...request, maxStates: request.maxStates ?? DEFAULT_MUTANT_MAX_STATES });
    const uses = new SiteUses();
    const baseline = await this.explore({ ...clean, profiles: true }, { control, uses });
    const flaw = baseline.findings.find(({ severity }) => severity !== 'performance');
    if (flaw) {
      throw new InputError(
        `mutants need a target that passes, but ${baseline.target} has a ${flaw.severity}: ${flaw.message}`,
      );
    }
    const { program, mutants } = await makeMutants(sourcesOf(request), clean.program, uses);
    if (mutants.length === 0)
      throw new InputError(`${baseline.target} has no flush, fence or pair of PM statements to mutate`);
    const results = await this.judgeAll(clean, { ...clean, program }, mutants);
    const count = (verdict: Verdict): number => results.filter((result) => result.verdict === verdict).length;
    return {
      version: MUTATION_REPORT_VERSION,
      target: baseline.target,
      strategy: baseline.strategy,
      settings: { ...baseline.settings, maxOperations: this.maxOperations },
      summary: {
        mutants: results.length,
        caught: count('caught'),
        warned: count('warned'),
        missed: count('missed'),
        harmless: count('harmless'),
        unreached: count('unreached'),
        crashStates: results.reduce((sum, result) => sum + result.crashStates, 0),
        complete: results.length === mutants.length,
        durationMs: Math.round(performance.now() - started),
      },
      mutants: results,
    };
  }

  private async judgeAll(clean: Setup, setup: Setup, mutants: readonly Mutant[]): Promise<MutantResult[]> {
    const { signal, onMutant } = this.control;
    const results: (MutantResult | undefined)[] = [];
    let next = 0;
    let done = 0;
    const work = async (executor: Executor): Promise<void> => {
      for (let index = next++; index < mutants.length; index = next++) {
        results[index] = await this.judge(executor, clean, setup, mutants[index]);
        onMutant?.(++done, mutants.length);
      }
    };
    try {
      await usingExecutor(this.makeExecutor, setup, signal, (executor) =>
        Promise.all(Array.from({ length: executor.parallelism }, () => work(executor))),
      );
    } catch (error) {
      if (!signal?.aborted) throw error;
    }
    return results.filter((result) => result !== undefined);
  }
}

/** Measures the detector, and the workloads, on faults that nobody chose. */
export async function mutateWith(
  makeExecutor: ExecutorFactory,
  request: MutateRequest,
  control: MutateControl = {},
): Promise<MutationReport> {
  try {
    return await new MutationRun(makeExecutor, request, control).run();
  } catch (error) {
    throw control.signal?.aborted ? new InputError('interrupted before any mutant was checked') : error;
  }
}
