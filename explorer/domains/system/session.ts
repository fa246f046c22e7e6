import { OK, type Outcome, type Session } from '../../contract/domain.js';
import { copyOf } from './data/copy.js';
import { clipped } from './data/print.js';
import type { OwnSystem } from './mounted.js';
import { type Call, isCall, type SystemOperation } from './operation.js';
import { type IsRefusal, nameOfError } from './refusal.js';
import { type Snapshot, snapshotOf } from './state.js';

/** What consults the user's reference model. That is the target's own code, and so runs within a session's call. */
export interface Predictor {
  predict(system: OwnSystem, call: Call): void;
}

/** Each call gets arguments of its own, as it may keep or change them. */
export function argumentsOf({ args }: Call): unknown[] {
  return copyOf(args, 'args', 'argument') as unknown[];
}

/** Completes "push(1) ...". */
export function describeEnd(outcome: Outcome, result: Snapshot | undefined): string {
  const text = clipped(result?.text ?? 'undefined');
  return outcome === OK ? `returns ${text}` : `throws ${outcome.replace(/^refused with /, '')} ${text}`;
}

export class SystemSession implements Session<SystemOperation> {
  /** What the last call returned, or the message with which it was refused. */
  result: Snapshot | undefined;

  constructor(
    private readonly system: OwnSystem,
    private readonly isRefusal: IsRefusal,
    private readonly predictor?: Predictor,
  ) {}

  /** The reference model knows one call at a time, so it is left out. */
  forThread(): SystemSession {
    return new SystemSession(this.system, this.isRefusal);
  }

  apply(operation: SystemOperation): Outcome {
    const { system, predictor } = this;
    this.result = undefined;
    if (!isCall(operation)) {
      if (operation.kind === 'unmount') system.unmount?.();
      return OK;
    }
    // The call is made either way, so that pending work gets the same turns in every run of a workload.
    if (predictor) predictor.predict(system, operation);
    else system.predict?.(operation.name, [], undefined);
    try {
      this.result = snapshotOf(system.run(operation.name, argumentsOf(operation)), 'the result', 'result');
      return OK;
    } catch (error) {
      if (!this.isRefusal(error)) throw error;
      this.result = snapshotOf(error instanceof Error ? error.message : error, 'the error', 'result');
      return `refused with ${nameOfError(error)}`;
    }
  }
}
