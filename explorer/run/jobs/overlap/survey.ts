import { mix } from '../../../../tracer/hash.js';
import { UNSUPPORTED } from '../../../contract/domain.js';
import { canOverlap, isOverlap } from '../../../contract/overlap.js';
import type { WorkloadRun } from '../../../execution/workload-run.js';
import type { Task } from '../job.js';

/** Operations that take the same paths can still meet other states, such as a queue of one entry and one of two. */
const SAMPLES_OF_A_KIND = 2;

export type OverlapPart = Pick<Task, 'kind' | 'keys' | 'operationIndex' | 'isThorough'>;

/** The call paths of some events as one number, whatever their order and however often each comes. */
export function pathSetOf(run: WorkloadRun, events: Iterable<number>): number {
  const { path } = run.machine.device.trace;
  const { hash } = run.machine.runtime.paths;
  let sum = 0;
  for (const one of new Set(Array.from(events, (event) => hash[path[event]]))) sum = (sum + mix(one, 1)) | 0;
  return sum;
}

export function eventsBetween(start: number, end: number): number[] {
  return Array.from({ length: end - start }, (_, offset) => start + offset);
}

/** Chooses the operations that get partners. */
export class OverlapChoice {
  private readonly samples = new Map<string, Set<string>>();

  constructor(private readonly dedupe: boolean) {}

  /** The device's trace must be the run's. */
  partsOf(run: WorkloadRun, workloadIndex: number): OverlapPart[] {
    const { dedupe } = this;
    const parts: OverlapPart[] = [];
    for (let index = 1; index <= run.last; index++) {
      const operation = run.operations[index];
      if (isOverlap(operation) || !canOverlap(operation) || run.outcomes[index] === UNSUPPORTED) continue;
      const { start, end } = run.spanOf(index);
      const kind = `${operation.kind} ${run.outcomes[index]} ${pathSetOf(run, eventsBetween(start, end))}`;
      const seen = this.samples.get(kind) ?? new Set();
      this.samples.set(kind, seen);
      // What was stored before it stands for the state that it meets.
      const sample = dedupe ? `${start}` : `${workloadIndex}.${index}`;
      if (seen.has(sample) || (dedupe && seen.size >= SAMPLES_OF_A_KIND)) continue;
      seen.add(sample);
      parts.push({ kind: 'overlap', keys: [`${kind} ${dedupe ? seen.size : sample}`], operationIndex: index });
    }
    return parts;
  }
}
