import type { Random } from '../../../../tracer/random.js';
import type { Capabilities } from '../../../contract/domain.js';
import { Posix } from '../model/posix.js';
import type { FileOperation, FileWorkload } from '../operation.js';
import { weaveBackground } from './background.js';
import { RandomCalls } from './random-calls.js';

const MIN_CALLS = 4;
const MAX_NEW_CALLS = 20;
const MAX_OPERATIONS = 48;
const MAX_INSERTED_CALLS = 6;
const CHANCE_OF_SMALL_DEVICE = 1 / 16;
const CHANCE_OF_KEEPING_A_FAILURE = 1 / 6;
/** Ends the search for a valid call on a target that offers almost none. */
const MAX_TRIES = 20;

/** Grows a workload while following it in the model, so that most of its calls are valid. */
class RandomWorkload {
  readonly operations: FileOperation[] = [];
  private readonly posix = new Posix();
  private readonly calls: RandomCalls;

  constructor(
    private readonly random: Random,
    capabilities: Capabilities,
    private readonly smallDevice: boolean,
  ) {
    this.calls = new RandomCalls(random, this.posix, capabilities, smallDevice);
  }

  /** Whether a call may fail depends on what now comes before it, so it is decided afresh. */
  keep(operations: readonly FileOperation[]): void {
    for (const { mayFail: _, ...operation } of operations) {
      const fails = this.posix.run(operation) !== undefined;
      const mayRunOutOfSpace = this.smallDevice && operation.kind !== 'mount' && operation.kind !== 'unmount';
      this.operations.push(fails || mayRunOutOfSpace ? { ...operation, mayFail: true } : operation);
    }
  }

  invent(count: number): void {
    for (let added = 0, tries = 0; added < count && tries < count * MAX_TRIES; tries++) {
      const operations = this.calls.next();
      const fails = operations.length === 0 || typeof this.posix.plan(operations[0]) === 'string';
      if (fails && this.random.fraction() >= CHANCE_OF_KEEPING_A_FAILURE) continue;
      this.keep(operations);
      added++;
    }
  }
}

/** Moves a cut off the gap between an unmount and its mount. */
function cutAt(operations: readonly FileOperation[], position: number): number {
  return operations[position]?.kind === 'mount' ? position + 1 : position;
}

/** A new workload, or `parent` with a few of its calls replaced by new ones, or with more at its end. */
export function randomWorkload(
  random: Random,
  capabilities: Capabilities,
  parent?: FileWorkload,
): Omit<FileWorkload, 'name'> {
  const smallDevice = parent ? parent.smallDevice === true : random.fraction() < CHANCE_OF_SMALL_DEVICE;
  const workload = new RandomWorkload(random, capabilities, smallDevice);
  if (parent) {
    const all = parent.operations.filter(({ kind }) => kind !== 'background');
    const old = all.slice(0, cutAt(all, MAX_OPERATIONS));
    const start = cutAt(old, random.below(2) ? old.length : random.below(old.length + 1));
    workload.keep(old.slice(0, start));
    workload.invent(1 + random.below(MAX_INSERTED_CALLS));
    workload.keep(old.slice(cutAt(old, start + random.below(3))));
  } else workload.invent(MIN_CALLS + random.below(MAX_NEW_CALLS - MIN_CALLS + 1));
  const hasBackground = capabilities.methods.has('background');
  const operations = hasBackground ? weaveBackground(workload.operations, random) : workload.operations;
  return { operations, ...(smallDevice && { smallDevice }) };
}
