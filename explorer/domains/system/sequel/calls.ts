import type { Interruption } from '../../../contract/domain.js';
import { print } from '../data/print.js';
import { type Call, isCall, type SystemOperation } from '../operation.js';

/** Calls in a row of one operation, while all together stay within the budget. */
const MAX_IN_A_ROW = 3;
const BUDGET = 12;
const MAX_OPERATIONS = 24;

/** A few calls of each operation, from the one at `first` on. `turn` varies their arguments. */
export function tour(calls: readonly (readonly Call[])[], first: number, turn: number): Call[] {
  const inARow = Math.max(1, Math.min(MAX_IN_A_ROW, Math.floor(BUDGET / calls.length)));
  return [...calls.slice(first), ...calls.slice(0, first)]
    .slice(0, MAX_OPERATIONS)
    .flatMap((own) => Array.from({ length: inARow }, (_, step) => own[(turn + step) % own.length]));
}

/**
 * The interrupted call and another of its operation, then a tour. Whichever of the two comes first may overwrite what
 * the crash left for the other to trip over, so they take turns.
 */
export function sequelCalls(
  calls: readonly (readonly Call[])[],
  { workload, index }: Interruption<SystemOperation>,
): Call[] {
  const met = workload.operations.slice(0, index).findLast(isCall);
  if (!met) return tour(calls, 0, index);
  const position = calls.findIndex(([call]) => call.name === met.name);
  const own = calls[position];
  const other = own.find(({ args }) => print(args) !== print(met.args)) ?? met;
  return [...(index % 2 === 1 ? [met, other] : [other, met]), ...tour(calls, position + 1, index)];
}
