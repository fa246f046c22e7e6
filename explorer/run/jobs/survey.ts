import { mix } from '../../../tracer/hash.js';
import type { Timeline } from '../../../tracer/model.js';
import { Random } from '../../../tracer/random.js';
import { UNSUPPORTED, type Workload } from '../../contract/domain.js';
import { endingIn, overlapIn } from '../../contract/overlap.js';
import type { CheckName } from '../../contract/report.js';
import { addBranches, addBranchesOf, type BranchSet, BranchWatch } from '../../execution/branch-watch.js';
import { TargetFault } from '../../execution/guard.js';
import { observeLiveStates } from '../../execution/live-states.js';
import type { LoadedTarget, WorkloadRef } from '../../execution/loaded-target.js';
import { type LiveFailure, WorkloadRun } from '../../execution/workload-run.js';
import { earliestFailure, liveFinding } from '../../findings/live-finding.js';
import { contentHash } from '../../plans/content-hash.js';
import { crashStateOf } from '../../plans/crash-state.js';
import { drawPlan } from '../../plans/spot-plan.js';
import type { Chunk, Sighting, Survey, Task } from './job.js';
import { Novelty } from './novelty.js';
import { type KeyedOperation, OperationKeys } from './operation-keys.js';
import { OverlapChoice } from './overlap/survey.js';
import { stateSamples } from './state-samples.js';
import { StateVariety } from './state-variety.js';
import { SurveyCrashes, type TriedCrash } from './survey-crashes.js';

/** One final image in this many gets the `write` check, which costs as much as all the rest of a short workload. */
const FINAL_IMAGES_PER_USE = 8;
const OPERATIONS_PER_SPOT = 16;
/** Each crash in a long workload costs as much as reading all that it has made, so their product is bounded. */
const MAX_SPOTS_TIMES_OPERATIONS = 1024;

export interface SurveyOptions extends Partial<Pick<Chunk, 'scope' | 'isAlone' | 'allowance'>> {
  /** Without it, every operation becomes a task. */
  readonly dedupe: boolean;
  /** No operation before this one becomes a task. */
  readonly firstExplored?: number;
}

type TaskPart = Pick<Task, 'kind' | 'keys' | 'operationIndex' | 'spot' | 'hasFailed' | 'isThorough'>;
type Report = (failure: LiveFailure, check?: CheckName) => void;

/** Runs workloads once each: finds the operations worth exploring, and makes the checks that every workload gets. */
export class Surveyor {
  readonly tasks: Task[] = [];
  readonly counts = {
    workloads: 0,
    operations: 0,
    writingOperations: 0,
    durableOperations: 0,
    finalStates: 0,
    spotStates: 0,
    endedEarly: 0,
    runaways: 0,
  };
  readonly keys: OperationKeys;
  private readonly unsupported: Record<string, number> = {};
  private readonly branches = { taken: [] as BranchSet, mounted: [] as BranchSet };
  private readonly notes = new Set<string>();
  private readonly sightingsById = new Map<string, Sighting>();
  private readonly crashKeys = new Novelty();
  private readonly sampleKeys = new Novelty();
  private readonly variety = new StateVariety();
  private readonly overlaps: OverlapChoice;
  private readonly spotFeatures = new Set<number>();

  constructor(
    private readonly loaded: LoadedTarget,
    private readonly options: SurveyOptions,
  ) {
    this.keys = new OperationKeys(loaded, options.dedupe, options.allowance ?? 0, options.isAlone === true);
    this.overlaps = new OverlapChoice(options.dedupe);
  }

  get sightings(): Sighting[] {
    return [...this.sightingsById.values()];
  }

  get survey(): Survey {
    const { counts, unsupported, sightings, branches } = this;
    return { ...counts, unsupported, sightings, branches, notes: [...this.notes], stateDigests: this.variety.digests };
  }

  add(workload: Workload, workloadIndex: number, refOf: () => WorkloadRef, traceOnly = false): void {
    const { loaded, options } = this;
    if (workload.isForOverlaps || overlapIn(workload)) {
      this.addOverlaps(workload, workloadIndex, refOf, traceOnly);
      return;
    }
    const machine = loaded.machineFor(workload);
    loaded.heartbeat.setWorkload(workload.name);
    const watch = new BranchWatch(loaded.runtime.hits);
    const trace = machine.record(0);
    const run = new WorkloadRun(machine, workload, loaded.domain.referenceModel(workload)).finish();
    const timeline = machine.timelineOf(0);
    machine.level(0).analyse();
    const { faultIndex } = run;
    const operations = this.keys
      .of(run, workloadIndex)
      .filter(({ index }) => index >= (faultIndex ?? options.firstExplored ?? 0));
    const parts = operations
      .filter(({ keys }) => keys.length > 0)
      .map(
        ({ index, keys, isSure }): TaskPart => ({
          kind: 'operation',
          keys,
          operationIndex: index,
          isThorough: isSure && (!options.dedupe || options.isAlone === true),
        }),
      );
    const duplicates = operations
      .filter(({ keys, index }) => keys.length === 0 && timeline.trace.hasStores(run.spanOf(index)))
      .map(({ index }) => index);
    // Every shard must agree on these, as on the first operation of each kind.
    const samples = stateSamples(run, duplicates).filter((sample) => this.sampleKeys.admits(sample));
    parts.push(...samples);
    if (traceOnly) {
      if (run.failure?.cause instanceof TargetFault && run.failure.cause.kind === 'fuel') this.counts.runaways++;
      machine.rewind(timeline);
    } else if (faultIndex !== undefined) {
      // Its own live states are not to be trusted, so all is left to exploring it.
      this.count(run);
      machine.rewind(timeline);
      if (run.failure) this.sight(workload, workloadIndex, run.failure);
    } else {
      this.count(run);
      if (!run.failure) for (const note of machine.pendingWork()) this.notes.add(note);
      const report: Report = (failure, check) => this.sight(workload, workloadIndex, failure, check);
      const skipped = duplicates.filter((index) => !samples.some(({ operationIndex }) => operationIndex === index));
      parts.push(...this.crash(run, timeline, operations, skipped, report));
      if (!run.failure) this.checkRemounts(run, report);
      for (const note of run.reference?.notes ?? []) this.notes.add(note);
      addBranches(this.branches.taken, watch.taken());
      if (!run.failure) this.variety.add(run);
    }
    if (parts.length === 0) return;
    const { scope = '' } = options;
    const ref = refOf();
    const placeOf = ({ kind, operationIndex }: TaskPart): number => operationIndex + Number(kind === 'final');
    for (const part of parts.sort((a, b) => placeOf(a) - placeOf(b))) {
      const content = contentHash(trace, run.spanOf(part.operationIndex));
      const keys = part.keys.map((key) => scope + key);
      this.tasks.push({
        ...part,
        keys,
        scope,
        order: [workloadIndex, placeOf(part)],
        workloadIndex,
        workload: ref,
        content,
      });
    }
  }

  private addOverlaps(workload: Workload, workloadIndex: number, refOf: () => WorkloadRef, traceOnly: boolean): void {
    const { loaded } = this;
    const { scope = '' } = this.options;
    const addTask = (part: TaskPart, place: number): void => {
      const keys = part.keys.map((key) => scope + key);
      this.tasks.push({
        ...part,
        keys,
        scope,
        order: [workloadIndex, place],
        workloadIndex,
        workload: refOf(),
        content: 0,
      });
    };
    const overlap = overlapIn(workload);
    if (overlap) {
      const serial = endingIn(workload, ...overlap.pair.map((operation) => ({ ...operation, mayFail: true })));
      this.add(serial, workloadIndex, () => ({ name: workload.name, text: loaded.domain.print(serial) }), traceOnly);
      const operationIndex = workload.operations.length;
      addTask(
        { kind: 'overlap', keys: [`overlap ${workloadIndex}`], operationIndex, isThorough: true },
        operationIndex + 3,
      );
      return;
    }
    const machine = loaded.machineFor(workload);
    loaded.heartbeat.setWorkload(workload.name);
    const run = machine.undoing(0, () => new WorkloadRun(machine, workload).finish());
    for (const part of this.overlaps.partsOf(run, workloadIndex)) addTask(part, part.operationIndex);
    if (!traceOnly) this.count(run);
    if (run.failure && !traceOnly) this.sight(workload, workloadIndex, run.failure);
  }

  private count(run: WorkloadRun): void {
    const { counts, unsupported } = this;
    const { trace } = run.machine.level(0);
    counts.workloads++;
    if (run.stopped && run.last < run.operations.length - 1) counts.endedEarly++;
    for (const [index, outcome] of run.outcomes.entries()) {
      const { kind } = run.operations[index];
      if (outcome === UNSUPPORTED) unsupported[kind] = (unsupported[kind] ?? 0) + 1;
      else counts.operations++;
      if (outcome !== UNSUPPORTED && index > 0 && trace.hasStores(run.spanOf(index))) counts.writingOperations++;
      const isCall = outcome !== UNSUPPORTED && kind !== 'mount' && kind !== 'unmount';
      if (isCall && run.machine.target.guaranteeOf(run.operations[index]).durable) counts.durableOperations++;
    }
  }

  private sight(workload: Workload, workloadIndex: number, failure: LiveFailure, check?: CheckName): void {
    if (failure.cause instanceof TargetFault && failure.cause.kind === 'fuel') this.counts.runaways++;
    const finding = liveFinding(this.loaded, workload, failure, check);
    const key = `${finding.id} ${finding.routes}`;
    const known = this.sightingsById.get(key);
    const sighting = known
      ? { ...known, finding: { ...known.finding, count: known.finding.count + 1 } }
      : { workloadIndex, operationIndex: failure.index, finding };
    this.sightingsById.set(key, sighting);
  }

  /** Looks at the live end state, and crashes the end and a few duplicates. Rewinds level 0. */
  private crash(
    run: WorkloadRun,
    timeline: Timeline,
    operations: readonly KeyedOperation[],
    duplicates: readonly number[],
    report: Report,
  ): TaskPart[] {
    const { machine, workload } = run;
    const states = new Map<number, unknown>();
    const wrongState = run.failure ? undefined : this.lookAtEnd(run, states);
    const crashes = new SurveyCrashes(run, timeline, states);
    const tried: TriedCrash[] = [];
    if (!run.failure && !wrongState?.whileLooking) {
      // Seeded by what the workload does, so that its name and its place in the run play no part.
      const content = contentHash(timeline.trace, run.spanOf(run.last));
      const random = new Random(this.loaded.setup.seed, mix(content, run.last));
      const isUsed = random.below(FINAL_IMAGES_PER_USE) === 0 || operations.at(-1)?.isSure === true;
      tried.push(
        crashes.atEnd(isUsed),
        ...this.spots(run, duplicates, random).map(([index, plan]) => crashes.try(index, plan, false)),
      );
      this.counts.finalStates++;
      this.counts.spotStates += tried.length - 1;
    }
    machine.rewind(timeline);
    if (run.failure) report(run.failure);
    if (wrongState) report(earliestFailure(this.loaded, workload, wrongState));
    return crashes.judge(tried).flatMap((failure, position): TaskPart[] => {
      const { index, plan, returned, features, mountFeatures } = tried[position];
      addBranchesOf(this.branches.mounted, mountFeatures);
      if (failure?.isRunaway) this.counts.runaways++;
      const kind = returned ? 'final' : 'operation';
      const { signature } = operations.findLast((one) => one.index <= index) ?? {};
      const unseen = features.filter((feature) => !this.spotFeatures.has(feature));
      for (const feature of unseen) this.spotFeatures.add(feature);
      const keys = failure
        ? [`failed ${kind} ${signature} ${failure.check} ${failure.aspect}`]
        : unseen.map((feature) => `met ${feature}`);
      if (!this.crashKeys.admits({ keys })) return [];
      const spot = returned ? undefined : crashStateOf(plan);
      return [{ kind, keys, operationIndex: index, spot, hasFailed: failure !== undefined }];
    });
  }

  /** A duplicate whose crash fails, or makes recovery do something new, is explored after all. */
  private spots(run: WorkloadRun, duplicates: readonly number[], random: Random): [number, TriedCrash['plan']][] {
    const model = run.machine.level(0);
    const count = Math.min(
      Math.ceil(duplicates.length / OPERATIONS_PER_SPOT),
      Math.ceil(MAX_SPOTS_TIMES_OPERATIONS / run.operations.length),
    );
    // Workloads differ most at their ends.
    const draw = (): number => Math.max(random.pick(duplicates), random.pick(duplicates));
    return [...new Set(Array.from({ length: count }, draw))].flatMap((index) => {
      const plan = drawPlan(model, run.spanOf(index), random);
      return plan ? [[index, plan]] : [];
    });
  }

  private lookAtEnd(run: WorkloadRun, states: Map<number, unknown>): LiveFailure | undefined {
    const { machine, last } = run;
    if (!run.system) return undefined;
    try {
      // On a level of its own, so that what looking writes is not in the crash image.
      states.set(
        last,
        machine.undoing(1, () => run.observe()),
      );
      const cause = run.reference?.compare(states.get(last));
      return cause && { index: last, cause };
    } catch (error) {
      if (error instanceof TargetFault) return { index: last, cause: error, whileLooking: true };
      throw error;
    }
  }

  /** A clean unmount and a mount must change nothing, not even what the reference model does not know. */
  private checkRemounts(run: WorkloadRun, report: Report): void {
    const mounts: number[] = [];
    for (let index = 1; index <= run.last; index++) if (run.operations[index].kind === 'mount') mounts.push(index);
    if (mounts.length === 0) return;
    const { states, failure } = observeLiveStates(run.machine, run.workload, mounts);
    for (const index of mounts.filter((mount) => states.has(mount))) {
      const context = { ...run.contextOf(index - 1, true, (other) => states.get(other)), lastDurable: index - 1 };
      const verdict = this.loaded.domain.judge(states.get(index), context);
      if (typeof verdict !== 'object') continue;
      report(
        { index, cause: { ...verdict, message: `after a clean unmount and a mount, ${verdict.message}` } },
        'stat',
      );
      return;
    }
    if (failure) report(earliestFailure(this.loaded, run.workload, failure));
  }
}
