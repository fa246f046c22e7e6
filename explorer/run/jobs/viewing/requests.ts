import type { RecoveryOrigin, SavedCrash, SavedExploration, SavedPlan } from '../../../../tracer/file/contents.js';
import type { WorkloadRef } from '../../../execution/loaded-target.js';

/** A workload's trace, or that of a recovery from crashes in it. */
export interface Subject {
  readonly workload: WorkloadRef;
  readonly recoveryOf?: RecoveryOrigin;
}

export interface CrashRequest {
  /** In the subject's trace. A recovery has one operation. */
  readonly operationIndex: number;
  readonly crash: SavedCrash;
  /** A store to put through the `unprotected-store` check. */
  readonly checkedStore?: number;
}

export interface RecordRequest extends Subject {
  /** The operations whose crash plans are to be tested. */
  readonly explored: readonly number[];
  /** Whether to explore the others too, if the workload is short. */
  readonly thorough?: boolean;
  /** The crashes of findings, which are tested whether or not they are among the plans. */
  readonly crashes?: readonly CrashRequest[];
}

export interface TryRequest extends Subject, CrashRequest {}

export type Tried = Pick<SavedPlan, 'verdict' | 'recovered'> & Pick<SavedExploration, 'before' | 'after'>;
