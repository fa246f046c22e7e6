import { InputError } from '../../annotations/input-error.js';
import type { Span } from '../../tracer/trace.js';
import { operationTime, recoveryTime } from '../contract/clock.js';
import {
  type CrashContext,
  type Guarantee,
  type Mismatch,
  OK,
  type Operation,
  type Outcome,
  type ReferenceModel,
  type Session,
  UNSUPPORTED,
  type Workload,
} from '../contract/domain.js';
import { isOverlap } from '../contract/overlap.js';
import type { MountedSystem } from '../contract/target.js';
import { faultIndexOf } from '../domains/faults.js';
import { placeOf, TargetFault } from './guard.js';
import type { Machine } from './machine.js';
import type { History } from './overlap/history.js';
import { interleave } from './overlap/interleaving.js';

const FIRST_MOUNT: Operation = { kind: 'mount' };

export interface Context extends CrashContext<Operation, unknown, Guarantee> {
  /** After a fault: other live states, by operation, any set of which may stand for `stateAfter`. */
  readonly otherWorlds?: readonly ReadonlyMap<number, unknown>[];
}

/** The outcome of a call that throws once a fault has been injected. */
const GAVE_UP = 'failed';

/** Something that went wrong with no crash at all. */
export interface LiveFailure {
  readonly index: number;
  readonly cause: TargetFault | Mismatch;
  /** Whether it came from looking at the state after the operation, and not from the operation. */
  readonly whileLooking?: boolean;
}

/** A workload run on a machine one operation at a time, recorded in the machine's current trace. */
export class WorkloadRun {
  /** With the first mount in front. */
  readonly operations: readonly Operation[];
  /** One for each operation that has returned. */
  readonly outcomes: Outcome[] = [];
  system: MountedSystem | undefined;
  session: Session<Operation> | undefined;
  /** How the overlap that ends the workload went. */
  history: History | undefined;
  /** See `InterleavingOptions`. */
  patience: number | undefined;
  failure: LiveFailure | undefined;
  /** Whether a call failed, rightly, and so ended the workload. */
  stopped = false;
  /** The operation that has the workload's fault, and what it returned. */
  readonly faultIndex: number | undefined;
  resultOfFault: unknown;
  private readonly start: number;
  private readonly ends: number[] = [];
  private readonly lastDurables: number[] = [];

  constructor(
    readonly machine: Machine,
    readonly workload: Workload,
    public reference?: ReferenceModel<Operation, unknown>,
  ) {
    this.operations = [FIRST_MOUNT, ...workload.operations];
    this.faultIndex = faultIndexOf(workload);
    this.start = machine.device.trace.count;
  }

  /** The index of the last operation that returned, or -1. */
  get last(): number {
    return this.outcomes.length - 1;
  }

  /** What the last operation returned, in a domain that keeps that. */
  get result(): unknown {
    return this.session?.result;
  }

  finish(): this {
    while (this.step());
    return this;
  }

  /** Runs the next operation. False if none returned. */
  step(): boolean {
    const index = this.outcomes.length;
    if (this.stopped || this.failure || index === this.operations.length) return false;
    const operation = this.operations[index];
    let outcome: Outcome;
    try {
      outcome =
        index >= (this.faultIndex ?? Number.POSITIVE_INFINITY)
          ? this.applyAfterFault(operation, index)
          : this.apply(operation, index);
    } catch (error) {
      if (!(error instanceof TargetFault)) throw error;
      if (error.kind === 'overflow') {
        const place = placeOf(this.machine.setup.program, error.frames()[0]);
        throw new InputError(`${place}${operation.kind} in ${this.workload.name} ${error.message}`);
      }
      this.failure = { index, cause: error };
      return false;
    }
    this.machine.markReturn();
    this.ends.push(this.machine.device.trace.count);
    this.outcomes.push(outcome);
    // A call that failed adds nothing to what is durable, and takes nothing from it.
    const previous = this.lastDurables[index - 1] ?? 0;
    const isDurable = this.machine.target.guaranteeOf(operation).durable && (outcome === OK || previous === index - 1);
    this.lastDurables.push(isDurable ? index : previous);
    // An overlap is judged by live runs of its orders, and the reference model knows no more from there on.
    if (this.history) this.reference = undefined;
    const mismatch = this.reference?.apply(operation, outcome, this.result);
    if (mismatch) this.failure = { index, cause: mismatch };
    else this.stopped = outcome !== OK && outcome !== UNSUPPORTED && !operation.mayFail && index !== this.faultIndex;
    return true;
  }

  /** Any way of reporting an error will do, and no reference model knows what the state then is. */
  private applyAfterFault(operation: Operation, index: number): Outcome {
    const { fault } = operation;
    let chances = 0;
    this.reference = undefined;
    try {
      const outcome = this.machine.injecting(
        (kind) => kind === fault?.kind && ++chances === fault.chance,
        () => this.apply(operation, index),
      );
      if (fault) this.resultOfFault = this.result;
      return outcome;
    } catch (error) {
      if (!(error instanceof TargetFault) || !this.session || error.kind === 'fuel' || error.kind === 'overflow')
        throw error;
      return GAVE_UP;
    }
  }

  private apply(operation: Operation, index: number): Outcome {
    const { machine, session } = this;
    if ((operation.kind === 'mount') === (session !== undefined)) {
      const state = session ? 'is already mounted' : 'is not mounted';
      throw new InputError(
        `${this.workload.name}: operation ${index}, ${operation.kind}, comes while the system ${state}`,
      );
    }
    if (!session) {
      this.system = machine.mount(this.timeOf(index));
      this.session = machine.target.domain.session(this.system, this.reference);
      return OK;
    }
    if (isOverlap(operation)) {
      const { history, fault } = interleave(machine, session, operation, operationTime(index), {
        patience: this.patience,
      });
      this.history = history;
      if (fault) throw fault;
      return OK;
    }
    const outcome = machine.call(operationTime(index), () => session.apply(operation));
    if (operation.kind === 'unmount') {
      this.system = undefined;
      this.session = undefined;
    }
    return outcome;
  }

  /** A sequel starts with the very recovery that was judged, so its first mount has the time and the seed of that. */
  private timeOf(index: number): number {
    return index === 0 && this.workload.after ? recoveryTime(0) : operationTime(index);
  }

  /** Looks at the live system, which may change it. Throws a TargetFault if that goes wrong. */
  observe(): unknown {
    const { machine, system } = this;
    if (!system) throw new Error('there is no mounted system to look at');
    return machine.call(this.timeOf(this.last), () => machine.target.domain.observe(system, this.workload));
  }

  spanOf(index: number): Span {
    return { start: this.ends[index - 1] ?? this.start, end: this.ends[index] ?? this.machine.level(0).trace.count };
  }

  /** The last operation up to `index` that is durable. */
  lastDurable(index: number): number {
    return this.lastDurables[index] ?? 0;
  }

  contextOf(index: number, returned: boolean, stateAfter: (index: number) => unknown): Context {
    return {
      operations: this.operations,
      outcomes: this.outcomes,
      index,
      returned,
      guarantee: this.machine.target.guaranteeOf(this.operations[index]),
      lastDurable: this.lastDurable(returned ? index : index - 1),
      start: this.workload.after?.state,
      stateAfter,
    };
  }
}
