import { isInputError } from '../../../annotations/input-error.js';
import { Random } from '../../../tracer/random.js';
import type { CheckRequest } from '../../contract/request.js';
import type { Setup } from '../../execution/setup.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import type { Chunk, Executor } from '../../run/jobs/job.js';
import { TargetCheck } from '../../run/target-check.js';
import type { CleanRun, Operation, Reach } from './clean-run.js';
import { asTheCheckWould } from './credit.js';
import { withChanges } from './lane.js';
import type { Mutant } from './mutants.js';
import type { MutantResult, Verdict } from './mutation-report.js';
import { type Evidence, evidenceOf, Search, type SearchOptions } from './search.js';
import { byVariety, drawnSteps, inTurn, type Step, stepsFor } from './steps.js';

/** A fault may show only in a later operation, such as the one that was to make its stores durable. */
const FOLLOWING_OPERATIONS = 3;
/** A whole chunk is surveyed for every so many operations: that finds what only a duplicate shows. */
const OPERATIONS_PER_CHUNK = 8;
/** Once the reference has found a bug, the search gets this many budgets before a whole check is paid for. */
const WIDER_BUDGETS = 4;

export interface Bounds {
  readonly maxOperations: number;
  readonly budget: number;
  readonly maxStates: number;
}

/** What is the same for every mutant of a run. */
export interface Court {
  readonly request: CheckRequest;
  readonly setup: Setup;
  readonly clean: CleanRun;
  readonly bounds: Bounds;
  /** The ids of the unchanged target's findings, which are all of performance. */
  readonly known: ReadonlySet<string>;
  readonly notes: Set<string>;
}

export type Judgement = Omit<
  MutantResult,
  keyof Mutant['frame'] | 'id' | 'kind' | 'family' | 'description' | 'inRecovery' | 'onlyInRecovery'
>;

type Found = Partial<Pick<Search, 'bug' | 'warning'>>;

/** Takes one mutant to its verdict, by the cheapest evidence that bears it out. */
export class Judge {
  private readonly random: Random;
  private readonly operations: readonly Operation[];
  private readonly chunks: readonly Chunk[];
  private readonly usual: Search;
  private readonly reference: Search;
  private otherStates = 0;

  constructor(
    private readonly court: Court,
    private readonly executor: Executor,
    private readonly mutant: Mutant,
  ) {
    const { clean, setup } = court;
    const { counter, changesSetup, frame } = mutant;
    this.random = new Random(setup.seed, frame.line, frame.column);
    const groups = [...mutant.operations(), ...(changesSetup ? [everywhere(clean.operations)] : [])];
    this.operations = [...new Set(groups.flatMap((group) => this.ordered(group)))];
    const chunks = counter === undefined || !mutant.isReached ? new Map() : clean.chunksChangedBy(counter);
    this.chunks = byVariety<Chunk>(chunks, ({ count }) => count, this.random);
    this.usual = new Search(executor, this.usualSteps(0, court.bounds.maxOperations), this.usualOptions());
    this.reference = new Search(executor, this.referenceSteps(), this.referenceOptions());
  }

  private ordered(reach: Reach<Operation>): Operation[] {
    return byVariety(reach, ({ operationIndex }) => operationIndex, this.random);
  }

  private readonly warns = ({ severity, check, id }: RawFinding): boolean =>
    (severity === 'warning' || check === 'leak') && !this.court.known.has(id);

  private usualSteps(from: number, to: number): Step[] {
    const steps = stepsFor(this.operations.slice(from, to), this.court.clean, 4);
    // Where few operations are explored, the duplicates are all the more of what a check would see.
    const spare = Math.max(0, to - Math.max(from, this.operations.length)) / 2;
    const count = Math.ceil((to - from + spare) / OPERATIONS_PER_CHUNK);
    const first = Math.ceil(from / OPERATIONS_PER_CHUNK);
    const chunks = this.chunks.slice(first, first + count).map((chunk): Step => ({ chunk, operations: 'new' }));
    const rounds = Array.from({ length: Math.max(chunks.length, steps.length) }, (_, round) => [
      ...steps.slice(round * OPERATIONS_PER_CHUNK, (round + 1) * OPERATIONS_PER_CHUNK),
      ...chunks.slice(round, round + 1),
    ]);
    return rounds.flat();
  }

  private usualOptions(): SearchOptions {
    const { mutation, onlyInRecovery } = this.mutant;
    const following = onlyInRecovery ? 0 : FOLLOWING_OPERATIONS;
    const { random, warns } = this;
    return { changes: { mutation }, following, batch: 8, random, warns, ...asTheCheckWould(this.court.clean) };
  }

  /** A mutant that no state of the check brings out may show in one of the reference's, near to its neighbours. */
  private referenceSteps(): Step[] {
    const { clean, bounds } = this.court;
    const near = (): Operation[] =>
      this.ordered(new Map(this.mutant.neighbours.flatMap((number) => [...clean.operationsChangedBy(number)])));
    const operations = (this.operations.length > 0 ? this.operations : near()).slice(0, bounds.maxOperations);
    const around = operations.map(({ workloadIndex }) => clean.chunkOf(workloadIndex));
    const duplicates = drawnSteps(inTurn([around, this.chunks]), this.random);
    return inTurn([stepsFor(operations, clean, 1), duplicates]).slice(0, bounds.maxOperations);
  }

  private referenceOptions(): SearchOptions {
    const { mutation } = this.mutant;
    const { maxStates } = this.court.bounds;
    const changes = { mutation, strategy: 'exhaustive', dedupe: false, maxStates } as const;
    // A leak is damage too, but says nothing new of a mutant that the check has warned of.
    const endsAt = (finding: RawFinding): boolean =>
      finding.severity === 'bug' || (finding.check === 'leak' && this.warns(finding) && !this.usual.warning);
    return { changes, following: 0, batch: 2, random: this.random, choose: (task) => task, endsAt, warns: () => false };
  }

  async judge(): Promise<Judgement> {
    const { usual, reference, mutant } = this;
    const { clean, bounds } = this.court;
    const { counter, changesSetup } = mutant;
    if (changesSetup || (counter !== undefined && clean.changesDescription(counter))) await usual.describe();
    await usual.run(bounds.budget);
    if (usual.bug) return this.conclude('caught', usual.bug);
    // A check refuses a target none of whose calls writes, as when each of them now throws.
    const refusal = usual.hasWritten === false ? (await this.wholeCheck()).bug : undefined;
    if (refusal) return this.conclude('caught', refusal);
    if (changesSetup) await reference.describe();
    await reference.run(bounds.budget);
    if (reference.bug && (await this.isMutantsDoing())) return this.settle(reference.bug);
    if (usual.warning) return this.conclude('warned', usual.warning);
    return this.conclude(mutant.isReached || reference.tookEffect ? 'harmless' : 'unreached');
  }

  /** The unchanged target passed the check, but nobody has yet tried it with the reference. */
  private async isMutantsDoing(): Promise<boolean> {
    const { culprit, bug } = this.reference;
    const options = this.referenceOptions();
    const changes = { ...options.changes, mutation: undefined };
    const control = new Search(this.executor, culprit ? [culprit] : [], { ...options, changes });
    await (culprit ? control.run(this.court.bounds.budget) : control.describe());
    this.otherStates += control.states + control.formatStates;
    if (!control.bug) return true;
    const { operation = bug?.operation, message } = control.bug;
    this.court.notes.add(`the reference finds damage in the unchanged target, in ${operation}: ${message}`);
    return false;
  }

  /** The mutant does damage, so it is either caught or missed, and a sample cannot show the second. */
  private async settle(damage: Evidence): Promise<Judgement> {
    const { usual, reference } = this;
    const { bounds, clean } = this.court;
    const { culprit } = reference;
    if (culprit) usual.steps.unshift(culprit, { chunk: clean.chunkOf(culprit.chunk.firstWorkload), operations: 'new' });
    usual.steps.push(...this.usualSteps(bounds.maxOperations, WIDER_BUDGETS * bounds.maxOperations));
    await usual.run(WIDER_BUDGETS * bounds.budget);
    const answerOf = ({ bug, warning }: Found): Judgement | undefined => {
      if (bug) return this.conclude('caught', bug);
      return warning && damage.check === 'leak' ? this.conclude('warned', warning) : undefined;
    };
    return (
      answerOf(usual) ??
      answerOf(await this.wholeCheck()) ?? {
        ...this.conclude('missed', damage),
        operationsChecked: this.operations.length,
      }
    );
  }

  private async wholeCheck(): Promise<Found> {
    const { request, setup } = this.court;
    const run = new TargetCheck({ ...request, bail: true, failOn: 'bug' }, {}, setup);
    try {
      await run.explore(withChanges(this.executor, { mutation: this.mutant.mutation }));
      const bug = run.findings.find(({ severity }) => severity === 'bug');
      const warning = run.findings.find(this.warns);
      return { bug: bug && evidenceOf(bug), warning: warning && evidenceOf(warning) };
    } catch (error) {
      if (!isInputError(error)) throw error;
      return { bug: { message: error.message } };
    } finally {
      this.otherStates += run.ledger.statesTested;
    }
  }

  private conclude(verdict: Verdict, finding?: Evidence): Judgement {
    const { usual, reference, mutant, operations, chunks } = this;
    const isBug = verdict === 'caught' || verdict === 'missed';
    const operationsChecked = Math.min(usual.operations, operations.length);
    const triedOperations = usual.isFinished && operationsChecked === operations.length;
    const referenceStates = reference.states + reference.formatStates;
    const isChanged = operations.length > 0 || chunks.length > 0;
    return {
      verdict,
      finding,
      maybeRemovable: (verdict === 'harmless' && mutant.dropsFence && triedOperations) || undefined,
      operationsReaching: operations.length,
      operationsChecked,
      crashStates: usual.states + usual.formatStates + referenceStates + this.otherStates,
      bounded: reference.bounded,
      sampled: !isBug && !(triedOperations && chunks.every(({ index }) => usual.chunks.has(index))),
      tookEffect: isBug || isChanged || usual.tookEffect || reference.tookEffect,
      reference: { operations: reference.operations, crashStates: referenceStates },
    };
  }
}

function everywhere(operations: readonly Operation[]): Reach<Operation> {
  return new Map(operations.map((operation) => [operation, 0]));
}
