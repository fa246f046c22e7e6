// In a domain with no model, only a sequel shows a recovery that goes wrong for some states, such as a full or a wrapped
// ring. The operation that leads there stores as any other does, so some duplicates are explored for their state's sake.
import { createHash } from 'node:crypto';
import { Random } from '../../../tracer/random.js';
import { TargetFault } from '../../execution/guard.js';
import type { WorkloadRun } from '../../execution/workload-run.js';
import type { Task } from './job.js';

const OPERATIONS_PER_SAMPLE = 12;
const MAX_SAMPLES = 32;
/** A medium with no size has few rings to wrap. */
const MAX_SAMPLES_UNSIZED = 2;

type Sample = Pick<Task, 'kind' | 'keys' | 'operationIndex'>;

function digestOf(text: string): string {
  return createHash('sha1').update(text).digest('base64url').slice(0, 12);
}

/** Undefined if it cannot be read, which the survey reports. */
function endOf(run: WorkloadRun): unknown {
  try {
    return run.system && !run.failure ? run.machine.undoing(1, () => run.observe()) : undefined;
  } catch (error) {
    if (error instanceof TargetFault) return undefined;
    throw error;
  }
}

/** The last of `duplicates`, keyed by the state in which the run ends, and some others at random. */
export function stateSamples(run: WorkloadRun, duplicates: readonly number[]): Sample[] {
  const { domain } = run.machine.target;
  const end = domain.compareSequel && duplicates.length > 0 ? endOf(run) : undefined;
  if (end === undefined) return [];
  const { isSized } = run.machine.target.medium.traits;
  const keys = new Map<number, string>();
  const count = Math.min(
    Math.floor(duplicates.length / OPERATIONS_PER_SAMPLE),
    isSized ? MAX_SAMPLES : MAX_SAMPLES_UNSIZED,
  );
  if (count > 0) {
    const digest = digestOf(domain.print(run.workload));
    const random = new Random(run.machine.setup.seed, ...Buffer.from(digest));
    for (const index of Array.from({ length: count }, () => random.pick(duplicates)))
      keys.set(index, `${digest} ${index}`);
  }
  keys.set(duplicates[duplicates.length - 1], digestOf(domain.render(end).join('\n')));
  return [...keys].map(([operationIndex, key]) => ({ kind: 'operation', keys: [`state ${key}`], operationIndex }));
}
