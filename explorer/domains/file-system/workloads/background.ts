import { Random } from '../../../../tracer/random.js';
import type { Suite } from '../../../contract/domain.js';
import type { FileOperation } from '../operation.js';

const STEP: FileOperation = { kind: 'background' };
/** Workloads take turns at leaving all work pending, some of it, and none. */
const CHANCES_OF_A_STEP = [0, 1 / 3, 1];
const CHANCE_OF_DRAINING = 3 / 4;
const MAX_DRAINING_STEPS = 8;
const LEAVES_NO_WORK: ReadonlySet<string> = new Set(['mount', 'unmount', 'background', 'close', 'fsync', 'sync']);

/** Adds background steps among the operations and after them, so that crashes meet both pending and drained work. */
export function weaveBackground(operations: readonly FileOperation[], random: Random): FileOperation[] {
  const chance = random.pick(CHANCES_OF_A_STEP);
  const woven: FileOperation[] = [];
  let pending = 0;
  for (const operation of operations) {
    woven.push(operation);
    if (LEAVES_NO_WORK.has(operation.kind)) continue;
    if (random.fraction() < chance) woven.push(STEP);
    else pending++;
  }
  if (random.fraction() < CHANCE_OF_DRAINING && operations.at(-1)?.kind !== 'unmount') {
    for (let step = 0; step < Math.min(pending, MAX_DRAINING_STEPS); step++) woven.push(STEP);
  }
  return woven;
}

/** The steps depend on a workload's name alone, so it is the same in whichever suite it is run. */
export function withBackground(suite: Suite<FileOperation>): Suite<FileOperation> {
  return {
    ...suite,
    at(index) {
      const workload = suite.at(index);
      if (workload.operations.some(({ kind }) => kind === 'background')) return workload;
      const random = new Random(...Buffer.from(workload.name));
      return { ...workload, operations: weaveBackground(workload.operations, random) };
    },
  };
}
