// In a domain with no model, only a sequel shows a recovery that goes wrong for some states, such as a full or a wrapped
// ring. The operation that leads there stores as any other does, so some duplicates are explored for their state's sake.
import { createHash } from 'node:crypto';
import { Random } from '../../../tracer/random.js';
import type { WorkloadRun } from '../../execution/workload-run.js';
import type { Task } from './job.js';

const OPERATIONS_PER_SAMPLE = 12;
const MAX_SAMPLES = 32;

type Sample = Pick<Task, 'kind' | 'keys' | 'operationIndex'>;

function digestOf(text: string): string {
  return createHash('sha1').update(text).digest('base64url').slice(0, 12);
}

/** The last of `duplicates` if the run ends in a new state, and some others at random. Undefined `end` gives none. */
export function stateSamples(run: WorkloadRun, duplicates: readonly number[], end: unknown): Sample[] {
  const { domain } = run.machine.target;
  if (!domain.compareSequel || end === undefined || duplicates.length === 0) return [];
  const keys = new Map<number, string>();
  const count = Math.min(Math.floor(duplicates.length / OPERATIONS_PER_SAMPLE), MAX_SAMPLES);
  if (count > 0) {
    const digest = digestOf(domain.print(run.workload));
    const random = new Random(run.machine.setup.seed, ...Buffer.from(digest));
    for (const index of Array.from({ length: count }, () => random.pick(duplicates)))
      keys.set(index, `${digest} ${index}`);
  }
  keys.set(duplicates[duplicates.length - 1], digestOf(domain.render(end).join('\n')));
  return [...keys].map(([operationIndex, key]) => ({ kind: 'operation', keys: [`state ${key}`], operationIndex }));
}
