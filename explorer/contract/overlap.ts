import type { Operation, Workload } from './domain.js';

/** The operation that starts first runs on thread 0. */
export type Thread = 0 | 1;

/** Where the second operation cuts into the first. */
export interface Schedule {
  /** `step`: before a store, flush, fence or lock, or after an unlock. `wait`: where an async operation waits. */
  readonly kind: 'step' | 'wait';
  /** From 1. */
  readonly point: number;
  /** With it, what either waits for completes in a seeded order. Without, the second's comes first. */
  readonly seed?: number;
}

/** Two operations that run at once. It is the last of its workload. */
export interface Overlap<Op extends Operation = Operation> extends Operation {
  readonly pair: readonly [Op, Op];
  /** None stands for all schedules, and is run as one operation after the other. */
  readonly schedule?: Schedule;
}

export function isOverlap(operation: Operation | undefined): operation is Overlap {
  return operation !== undefined && 'pair' in operation;
}

export function overlapOf<Op extends Operation>(pair: readonly [Op, Op], schedule?: Schedule): Overlap<Op> {
  return { kind: `${pair[0].kind} with ${pair[1].kind}`, pair, schedule, mayFail: true };
}

export function overlapIn({ operations }: Pick<Workload, 'operations'>): Overlap | undefined {
  const last = operations.at(-1);
  return isOverlap(last) ? last : undefined;
}

/** The same workload with other operations in the place of its last. */
export function endingIn(workload: Workload, ...operations: readonly Operation[]): Workload {
  return { ...workload, operations: [...workload.operations.slice(0, -1), ...operations] };
}

/** Whether another operation can run at the same time. */
export function canOverlap(operation: Operation | undefined): operation is Operation {
  return operation !== undefined && operation.kind !== 'mount' && operation.kind !== 'unmount';
}
