import { LEFT_IN_FLIGHT } from '../../../tracer/blame.js';
import type { CrashState } from '../../contract/report.js';
import { addBranchesOf, type BranchSet } from '../../execution/branch-watch.js';
import type { Failure } from '../../execution/failure.js';
import { probe } from '../../execution/recover.js';
import { type Episode, notDeterministic, type Stage, type TestHooks } from '../../execution/stage.js';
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
import { recoveryKeys } from '../../plans/recovery-keys.js';
import { addReached } from './coverage.js';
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
    private readonly stage: Stage,
    private readonly episode: Episode,
    private readonly origin: Origin,
    private readonly isThorough = false,
  ) {
    const { scene, span } = episode;
    addReached(this.reached, stage.bench.runtime.paths, scene.trace, span.start, span.end);
    const instances = usesMechanisms(stage.bench.setup.strategy) ? scene.tagged.instances : [];
    // Stores that an earlier operation left in flight do their damage here too, and it is still that one's fault.
    const brokenSoFar = instances
      .flatMap((instance) => instance.violations.map((violation) => ({ instance, violation })))
      .filter(({ violation: { later, blame } }) => (later ?? blame) < span.end);
    this.broken = brokenSoFar.filter(({ violation: { later, blame } }) => (later ?? blame) >= span.start);
    this.crashFindings = new CrashFindings(writerOf(stage.bench), scene, span, origin, brokenSoFar);
    this.verdicts = new CrashVerdicts(scene, span, (plan, returned) => stage.test(episode, plan, returned));
  }

  /** Stops early if too many recoveries never end. */
  testAll(states: readonly PlannedState[]): void {
    for (const state of states) {
      if (this.runaways >= maxRunawaysOf(this.stage.bench.setup)) return;
      this.tested++;
      const failure = this.test(state);
      if (!failure) continue;
      if (failure.isRunaway) this.runaways++;
      else if (this.stage.test(this.episode, state, state.returned)?.check !== failure.check) {
        throw notDeterministic(`one crash image of ${this.stage.workload.name} gave two different results`);
      }
      this.verdicts.add(state, failure, this.tested);
    }
  }

  private test(state: PlannedState): Failure | undefined {
    const { stage, episode } = this;
    const { scene, span } = episode;
    const { setup, target } = stage.bench;
    const isFirstCrash = episode.crashes === 0 && !episode.inFormat && !stage.workload.after;
    const checked =
      isFirstCrash && stage.bench.capabilities.methods.has('owns')
        ? state.chosen.filter((store) => isValueChecked(scene, span, store, target.exemptFields))
        : [];
    const contradictions: Contradiction[] = [];
    let keys: readonly string[] = [];
    let isNewClass = false;
    const hooks: TestHooks = {
      onRecovered: ({ features }) => {
        const { paths } = stage.bench.runtime;
        addReached(this.reached, paths, stage.machine.device.trace);
        addBranchesOf(this.mounted, features);
        if (episode.crashes >= setup.recoveryDepth || episode.inFormat || stage.workload.after) return;
        keys = recoveryKeys(stage.machine.level(episode.crashes + 1).analyse(), paths, this.isThorough);
      },
      onAllowed: ({ features }, verdict) => {
        isNewClass = this.classes.add(state, verdict, features, stage.machine.device.trace);
      },
      // After a second crash, the write check is made once for each way in which recovery goes.
      use:
        stage.workload.after &&
        ((recovered) => (isNewClass ? probe(stage.machine, recovered, stage.workload, 1) : undefined)),
      wantsSequel: () => isNewClass || this.isThorough || target.domain.compareSequel !== undefined,
    };
    if (checked.length > 0) {
      hooks.onAtomicState = (image) => {
        for (const store of checked) {
          const address = findContradiction(scene, span, store, image);
          if (address !== undefined) contradictions.push({ store, verdict: image.verdict, address });
        }
      };
    }
    const failure = stage.test(episode, state, state.returned, hooks);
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
    return [...this.verdicts.findings(this.crashFindings), ...this.warnings.values()];
  }

  /** Those that the trace shows alone. */
  traceFindings(): RawFinding[] {
    const { run, bench } = this.stage;
    const { scene, span, operationIndex } = this.episode;
    if (this.episode.crashes > 0) return this.leftByRecovery();
    const isDurable = run.lastDurable(operationIndex) === operationIndex;
    const since = operationIndex === 0 ? span.start : run.spanOf(run.lastDurable(operationIndex - 1)).end;
    const hits = scene.ruleHits(span, isDurable ? since : undefined);
    return [
      ...this.broken.map((broken) => invariantFinding(writerOf(bench), scene.facts, broken, this.origin)),
      ...traceRuleFindings(writerOf(bench), scene.facts, hits, this.origin),
    ];
  }

  /** The operations that follow a recovery build on what it stored. */
  private leftByRecovery(): RawFinding[] {
    const { bench } = this.stage;
    const { scene, span } = this.episode;
    const isDurable = bench.target.guaranteeOf({ kind: 'mount' }).durable;
    const hits = scene.ruleHits(span, isDurable ? 0 : undefined).filter(({ rule }) => rule === LEFT_IN_FLIGHT);
    return traceRuleFindings(writerOf(bench), scene.facts, hits, { ...this.origin, operation: 'recovery' });
  }
}
