// Seconds. An operation's time depends only on its position in the workload, and every recovery's is later.
export const FORMAT_TIME = 1_700_000_000;
export const RECOVERY_STEP = 10_000_000;

export function operationTime(index: number): number {
  return FORMAT_TIME + 1 + index;
}

/** `crashes` counts the crashes so far, from 1. */
export function recoveryTime(crashes: number): number {
  return FORMAT_TIME + crashes * RECOVERY_STEP;
}
