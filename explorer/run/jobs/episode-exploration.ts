import { LEFT_IN_FLIGHT } from '../../../tracer/blame.js';
import type { CrashState } from '../../contract/report.js';
import { addBranchesOf, type BranchSet } from '../../execution/branch-watch.js';
import type { Failure } from '../../execution/failure.js';
import { addReached } from '../../execution/reached.js';
import {
  type Episode,
  notDeterministic,
  type TestHooks,
  type TracedWorkload,
} from '../../execution/traced-workload.js';
import { findContradiction, isValueChecked } from '../../execution/unprotected-store.js';
import { CrashFindings } from '../../findings/crash-finding.js';
import { CrashVerdicts } from '../../findings/crash-verdicts.js';
import { writerOf } from '../../findings/finding-writer.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import {
  type BrokenInvariant,
  invariantFinding,
  type Origin,
  traceRuleFindings,
} from '../../findings/trace-findings.js';
import { crashStateOf } from '../../plans/crash-state.js';
import { type PlannedState, usesMechanisms } from '../../plans/planner.js';
import { AFTER_FAULT } from './headlines.js';
import { maxRunawaysOf } from './job.js';
import { Novelty } from './novelty.js';
import { RecoveryClasses } from './recovery-classes.js';

/** A recovery that wrote something, and a crash that leads to it. */
export interface RecoverySeen {
  readonly crash: CrashState;
  readonly returned: boolean;
  readonly keys: readonly string[];
}

interface Contradiction {
  readonly store: number;
  readonly verdict: 'before' | 'after';
  readonly address: number;
}

/** Tests the planned states of one episode. */
export class EpisodeExploration {
  tested = 0;
  ownPlansTested = 0;
  runaways = 0;
  /** The sites of the episode, and of the recoveries from its crashes. */
  readonly reached: Set<number> = new Set();
  /** Those that had something that no earlier one of this episode had. */
  readonly recoveries: RecoverySeen[] = [];
  readonly classes: RecoveryClasses = new RecoveryClasses();
  /** The branches that the mounts of its images took. */
  readonly mounted: BranchSet = [];
  private readonly novelty = new Novelty();
  private readonly broken: BrokenInvariant[];
  private readonly crashFindings: CrashFindings;
  private readonly verdicts: CrashVerdicts;
  private readonly warnings = new Map<number, RawFinding>();

  /** If it is thorough, every image gets a sequel, and not only the first of each class. */
  constructor(
    private readonly traced: TracedWorkload,
    private readonly episode: Episode,
    private readonly origin: Origin,
    private readonly isThorough = false,
  ) {
    const { analysed, span } = episode;
    addReached(this.reached, traced.loaded.runtime.paths, analysed.trace, span.start, span.end);
    const instances = usesMechanisms(traced.loaded.setup.strategy) ? analysed.tagged.instances : [];
    // Stores that an earlier operation left in flight do their damage here too, and it is still that one's fault.
    const brokenSoFar = instances
      .flatMap((instance) => instance.violations.map((violation) => ({ instance, violation })))
      .filter(({ violation: { later, blame } }) => (later ?? blame) < span.end);
    this.broken = brokenSoFar.filter(({ violation: { later, blame } }) => (later ?? blame) >= span.start);
    this.crashFindings = new CrashFindings(writerOf(traced.loaded), analysed, span, origin, brokenSoFar);
    this.verdicts = new CrashVerdicts(
      analysed,
      span,
      (plan, returned) => traced.test(episode, plan, returned),
      episode.crashes > 0,
    );
  }

  /** Stops early if too many recoveries never end. */
  testAll(states: Iterable<PlannedState>): void {
    for (const state of states) {
      if (this.runaways >= maxRunawaysOf(this.traced.loaded.setup)) return;
      this.tested++;
      if (state.isOwnPlan) this.ownPlansTested++;
      const failure = this.test(state);
      if (!failure) continue;
      if (failure.isRunaway) this.runaways++;
      this.verdicts.add(state, failure.isRunaway ? failure : this.confirmed(state, failure), this.tested);
    }
  }

  /** A second test makes every check, as those of the diagnosis will, so it may fail in one that the first left out. */
  private confirmed(state: PlannedState, failure: Failure): Failure {
    const again = this.testAgain(state);
    if (again?.check === failure.check) return failure;
    if (again && this.testAgain(state)?.check === again.check) return again;
    throw notDeterministic(`one crash image of ${this.traced.workload.name} gave two different results`);
  }

  /** From scratch, to tell a target that is not deterministic. On files so many states fail that this would cost too much. */
  private testAgain(state: PlannedState): Failure | undefined {
    const { traced, episode } = this;
    const test = (): Failure | undefined => traced.test(episode, state, state.returned);
    return traced.loaded.target.medium.traits.writesBack ? test() : traced.machine.memo.within(undefined, test);
  }

  private test(state: PlannedState): Failure | undefined {
    const { traced, episode } = this;
    const { analysed, span } = episode;
    const { setup, target } = traced.loaded;
    const { writesBack, hasFiles } = target.medium.traits;
    const isLight = writesBack || (hasFiles && episode.crashes > 0);
    const isFirstCrash = episode.crashes === 0 && !episode.inFormat && !traced.workload.after;
    const checked =
      isFirstCrash && target.medium.traits.isSized && traced.loaded.capabilities.methods.has('owns')
        ? state.chosen.filter((store) => isValueChecked(analysed, span, store, target.exemptFields))
        : [];
    const contradictions: Contradiction[] = [];
    let keys: readonly string[] = [];
    let isNewClass = false;
    const isLastCrash = episode.crashes >= setup.recoveryDepth || episode.inFormat || traced.workload.after;
    const hooks: TestHooks = {
      keys: isLastCrash ? undefined : this.isThorough ? 'whole' : 'steps',
      onRecovered: (visit) => {
        for (const site of visit.sites) this.reached.add(site);
        addBranchesOf(this.mounted, visit.features);
        keys = visit.keys;
      },
      onAllowed: (visit, verdict) => {
        isNewClass = this.classes.add(state, verdict, visit);
      },
      // After a second crash, the write check is made once for each way in which recovery goes.
      // Files that differ need not make recovery take other branches, so each image has a sequel, which is the shorter.
      wantsWrites: () => isNewClass || !(traced.workload.after || (isLight && !this.isThorough)),
      wantsSequel: () =>
        !traced.workload.after &&
        (isNewClass || isLight || this.isThorough || target.domain.compareSequel !== undefined),
    };
    if (checked.length > 0) {
      hooks.onAtomicState = (image) => {
        for (const store of checked) {
          const address = findContradiction(analysed, span, store, image);
          if (address !== undefined) contradictions.push({ store, verdict: image.verdict, address });
        }
      };
    }
    const failure = traced.test(episode, state, state.returned, hooks);
    if (failure) return failure;
    if (this.novelty.admits({ keys })) {
      this.recoveries.push({ crash: crashStateOf(state), returned: episode.returned ?? state.returned, keys });
    }
    for (const contradiction of contradictions) this.warn(state, contradiction);
    return undefined;
  }

  private warn(state: PlannedState, { store, verdict, address }: Contradiction): void {
    const known = this.warnings.get(store);
    const finding = known
      ? { ...known, count: known.count + 1 }
      : {
          ...this.crashFindings.contradiction(state, state.returned, store, verdict, address),
          statesUntilFound: this.tested,
        };
    this.warnings.set(store, finding);
  }

  /** Those with a crash state. */
  stateFindings(): RawFinding[] {
    const findings = [...this.verdicts.findings(this.crashFindings), ...this.warnings.values()];
    // No added sync mends the handling of an error.
    const fault = this.traced.workload.operations.find((operation) => operation.fault)?.fault;
    return fault
      ? findings.map((one) => ({ ...one, message: AFTER_FAULT[fault.kind] + one.message, missingOrder: undefined }))
      : findings;
  }

  /** Those that the trace shows alone. */
  traceFindings(): RawFinding[] {
    const { run, loaded } = this.traced;
    const { analysed, span, operationIndex } = this.episode;
    if (this.episode.crashes > 0) return this.leftByRecovery();
    if (run.faultIndex !== undefined) return [];
    const isDurable = run.lastDurable(operationIndex) === operationIndex;
    const since = operationIndex === 0 ? span.start : run.spanOf(run.lastDurable(operationIndex - 1)).end;
    const hits = analysed.ruleHits(span, isDurable ? since : undefined);
    return [
      ...this.broken.map((broken) => invariantFinding(writerOf(loaded), analysed.facts, broken, this.origin)),
      ...traceRuleFindings(writerOf(loaded), analysed.facts, hits, this.origin),
    ];
  }

  /** The operations that follow a recovery build on what it stored. */
  private leftByRecovery(): RawFinding[] {
    const { loaded } = this.traced;
    const { analysed, span } = this.episode;
    const isDurable = loaded.target.guaranteeOf({ kind: 'mount' }).durable;
    const hits = analysed.ruleHits(span, isDurable ? 0 : undefined).filter(({ rule }) => rule === LEFT_IN_FLIGHT);
    return traceRuleFindings(writerOf(loaded), analysed.facts, hits, { ...this.origin, operation: 'recovery' });
  }
}
