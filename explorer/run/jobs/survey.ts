import { InputError } from '../../../annotations/input-error.js';
import { CrashImages } from '../../../tracer/pm/crash-image.js';
import { CrashPoint } from '../../../tracer/pm/crash-point.js';
import { InFlightCursor } from '../../../tracer/pm/in-flight.js';
import type { Timeline } from '../../../tracer/pm/timeline.js';
import { UNSUPPORTED, type Workload } from '../../contract/domain.js';
import type { CheckName } from '../../contract/report.js';
import type { Failure } from '../../execution/failure.js';
import { TargetFault } from '../../execution/guard.js';
import { type Recovered, recover, stateFailure } from '../../execution/image-test.js';
import { indexesFrom, observeLiveStates } from '../../execution/live-states.js';
import type { Workbench, WorkloadRef } from '../../execution/workbench.js';
import { type LiveFailure, WorkloadRun } from '../../execution/workload-run.js';
import { earliestFailure, liveFinding } from '../../findings/live-finding.js';
import { contentHash, Signatures } from '../../plans/signature.js';
import type { Sighting, Task } from './job.js';

/** Runs workloads once each: finds the operations worth exploring, and makes the checks that every workload gets. */
export class Surveyor {
  readonly tasks: Task[] = [];
  readonly unsupported: Record<string, number> = {};
  workloads = 0;
  operations = 0;
  writingOperations = 0;
  finalStates = 0;
  endedEarly = 0;
  runaways = 0;
  private readonly sightingsById = new Map<string, Sighting>();
  private readonly seen = new Set<number>();
  private readonly failedFinals = new Set<string>();

  /** With `dedupe` off, every operation becomes a task. None before `firstExplored` does. */
  constructor(
    private readonly bench: Workbench,
    private readonly dedupe: boolean,
    private readonly firstExplored = 0,
  ) {}

  get sightings(): Sighting[] {
    return [...this.sightingsById.values()];
  }

  /** How many different operations it has seen. */
  get variety(): number {
    return this.seen.size;
  }

  add(workload: Workload, workloadIndex: number, refOf: () => WorkloadRef, traceOnly = false): void {
    const { bench } = this;
    const machine = bench.machineFor(workload);
    bench.heartbeat.setWorkload(workload.name);
    machine.record(0);
    const run = new WorkloadRun(machine, workload, bench.domain.referenceModel(workload)).finish();
    const timeline = machine.timelineOf(0);
    const model = machine.level(0).analyse();
    let ref: WorkloadRef | undefined;
    const addTask = (kind: Task['kind'], key: string, operationIndex: number): void => {
      ref ??= refOf();
      const content = contentHash(model.trace, run.spanOf(operationIndex));
      const order = [workloadIndex, kind === 'final' ? operationIndex + 1 : operationIndex];
      this.tasks.push({ kind, keys: [key], order, workloadIndex, workload: ref, operationIndex, content });
    };

    const signatures = new Signatures(model, bench.runtime.paths);
    let signature = 0;
    for (let index = 0; index <= run.last; index++) {
      const { kind } = run.operations[index];
      const span = run.spanOf(index);
      if (run.outcomes[index] === UNSUPPORTED) {
        this.unsupported[kind] = (this.unsupported[kind] ?? 0) + 1;
        continue;
      }
      this.operations++;
      if (index > 0 && model.firstPiece[span.end] > model.firstPiece[span.start]) this.writingOperations++;
      signature = signatures.of(span, kind, run.outcomes[index]);
      if (index < this.firstExplored) continue;
      if (!this.dedupe) addTask('operation', `${workloadIndex}.${index}`, index);
      else if (!this.seen.has(signature)) addTask('operation', signature.toString(36), index);
      this.seen.add(signature);
    }
    if (traceOnly) {
      if (run.failure?.cause instanceof TargetFault && run.failure.cause.kind === 'fuel') this.runaways++;
      machine.rewind(timeline);
      return;
    }
    this.workloads++;
    if (run.stopped && run.last < run.operations.length - 1) this.endedEarly++;

    const report = (failure: LiveFailure, check?: CheckName): void =>
      this.sight(workload, workloadIndex, failure, check);
    const finalFailure = this.checkEnd(run, timeline, report);
    const key = finalFailure && `final ${signature.toString(36)} ${finalFailure.check} ${finalFailure.aspect}`;
    if (finalFailure?.isRunaway) this.runaways++;
    if (key !== undefined && !this.failedFinals.has(key)) {
      this.failedFinals.add(key);
      addTask('final', key, run.last);
    }
    if (!run.failure) this.checkRemounts(run, report);
  }

  private sight(workload: Workload, workloadIndex: number, failure: LiveFailure, check?: CheckName): void {
    if (failure.cause instanceof TargetFault && failure.cause.kind === 'fuel') this.runaways++;
    const finding = liveFinding(this.bench, workload, failure, check);
    const key = `${finding.id} ${finding.routes}`;
    const known = this.sightingsById.get(key);
    const sighting = known
      ? { ...known, finding: { ...known.finding, count: known.finding.count + 1 } }
      : { workloadIndex, operationIndex: failure.index, finding };
    this.sightingsById.set(key, sighting);
  }

  /** Compares the live end state with the reference model's, and with what a crash then leaves. Rewinds level 0. */
  private checkEnd(run: WorkloadRun, timeline: Timeline, report: (failure: LiveFailure) => void): Failure | undefined {
    const { machine, workload, last } = run;
    const states = new Map<number, unknown>();
    const wrongState = run.failure ? undefined : this.lookAtEnd(run, states);
    const looked = !run.failure && !wrongState?.whileLooking;
    const recovered = looked ? this.crashAtEnd(run, timeline) : undefined;
    machine.rewind(timeline);
    if (run.failure) report(run.failure);
    if (wrongState) report(earliestFailure(this.bench, workload, wrongState));
    if (!recovered || 'check' in recovered) return recovered;

    const stateAfter = (index: number): unknown => {
      if (!states.has(index)) {
        const wanted = indexesFrom(run.lastDurable(last), last);
        for (const [other, state] of observeLiveStates(machine, workload, wanted).states) states.set(other, state);
      }
      if (!states.has(index))
        throw new InputError(`the target is not deterministic: ${workload.name} ran otherwise again`);
      return states.get(index);
    };
    const verdict = this.bench.domain.judge(recovered.state, run.contextOf(last, true, stateAfter));
    return typeof verdict === 'object' ? stateFailure(verdict, true) : undefined;
  }

  private lookAtEnd(run: WorkloadRun, states: Map<number, unknown>): LiveFailure | undefined {
    const { machine, last } = run;
    if (!run.system) return undefined;
    // On a level of its own, so that what looking writes is not in the crash image.
    machine.record(1);
    try {
      states.set(last, run.observe());
      const cause = run.reference?.compare(states.get(last));
      return cause && { index: last, cause };
    } catch (error) {
      if (error instanceof TargetFault) return { index: last, cause: error, whileLooking: true };
      throw error;
    } finally {
      machine.rewind(machine.timelineOf(1));
    }
  }

  private crashAtEnd({ machine, workload }: WorkloadRun, timeline: Timeline): Recovered | Failure {
    const model = machine.level(0);
    const pieces = new InFlightCursor(model).at(timeline.time);
    const images = pieces.length > 0 ? new CrashImages(model, timeline) : undefined;
    if (images) {
      const point = new CrashPoint(model, timeline.time, pieces);
      images.show(point, point.nothingKept());
    }
    this.finalStates++;
    machine.record(1);
    const recovered = recover(machine, workload, 1);
    machine.rewind(machine.timelineOf(1));
    images?.hide();
    return recovered;
  }

  /** A clean unmount and a mount must change nothing, not even what the reference model does not know. */
  private checkRemounts(run: WorkloadRun, report: (failure: LiveFailure, check?: CheckName) => void): void {
    const mounts: number[] = [];
    for (let index = 1; index <= run.last; index++) if (run.operations[index].kind === 'mount') mounts.push(index);
    if (mounts.length === 0) return;
    const { states, failure } = observeLiveStates(run.machine, run.workload, mounts);
    for (const index of mounts.filter((mount) => states.has(mount))) {
      const context = run.contextOf(index - 1, true, (other) => states.get(other));
      const verdict = this.bench.domain.judge(states.get(index), context);
      if (typeof verdict !== 'object') continue;
      report(
        { index, cause: { ...verdict, message: `after a clean unmount and a mount, ${verdict.message}` } },
        'stat',
      );
      return;
    }
    if (failure) report(earliestFailure(this.bench, run.workload, failure));
  }
}
