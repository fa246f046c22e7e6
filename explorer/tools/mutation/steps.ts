// Chooses the operations that a mutant is tried on, and their order.
import type { Random } from '../../../tracer/random.js';
import type { Chunk } from '../../run/jobs/job.js';
import type { CleanRun, Operation, Reach } from './clean-run.js';

/** Some workloads to run, and what to crash in them. */
export interface Step {
  readonly chunk: Chunk;
  /** Their indexes; or whichever the mutant makes `new`; or `any` one, drawn from those that it affects. */
  readonly operations: readonly number[] | 'new' | 'any';
}

export function shuffled<Item>(items: readonly Item[], random: Random): Item[] {
  const keyed = items.map((item) => ({ item, key: random.nextU32() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

/** The first of each list, then the second of each, and so on, with no item twice. */
export function inTurn<Item>(lists: readonly (readonly Item[])[]): Item[] {
  const rounds = lists.reduce((most, { length }) => Math.max(most, length), 0);
  const all = Array.from({ length: rounds }, (_, round) => lists.flatMap((list) => list.slice(round, round + 1)));
  return [...new Set(all.flat())];
}

/**
 * Every way in which a mutant takes effect comes before any repeats, the rare ways first. Within a way, the cheapest
 * places alternate with drawn ones, as some faults need a long history.
 */
export function byVariety<Place>(reach: Reach<Place>, costOf: (place: Place) => number, random: Random): Place[] {
  const cheapFirst = [...reach.keys()].sort((a, b) => costOf(a) - costOf(b));
  const byRoute = new Map<number | undefined, Place[]>();
  for (const place of cheapFirst) byRoute.set(reach.get(place), [...(byRoute.get(reach.get(place)) ?? []), place]);
  const rareFirst = [...byRoute.values()].sort((a, b) => a.length - b.length);
  const varied = inTurn(rareFirst.map((places) => inTurn([places, shuffled(places, random)])));
  // Most mutants that can be caught are caught anywhere.
  return [...new Set([...cheapFirst.slice(0, 2), ...varied])];
}

/**
 * One workload of a chunk, of which no operation is a duplicate: the search chooses among them. A random workload varies
 * those before it, so without its text this draws another.
 */
export function narrowed(chunk: Chunk, workloadIndex: number, workload?: Operation['workload']): Chunk {
  const { source } = chunk;
  const offset = workloadIndex - chunk.firstWorkload;
  const one = { ...chunk, firstWorkload: workloadIndex, count: 1, isAlone: true, allowance: Number.MAX_SAFE_INTEGER };
  if (source.kind === 'files') return { ...one, source: { ...source, workloads: [source.workloads[offset]] } };
  if (source.kind === 'random' && workload) return { ...one, source: { kind: 'files', workloads: [workload] } };
  return { ...one, source: { ...source, from: source.from + offset } };
}

/** A step for every `size` operations of a workload, since each step has to run the workload again. */
export function stepsFor(operations: readonly Operation[], clean: CleanRun, size: number): Step[] {
  const steps: Step[] = [];
  const open = new Map<number, number[]>();
  for (const { workload, workloadIndex, operationIndex } of operations) {
    const indexes = open.get(workloadIndex);
    if (indexes && indexes.length < size) indexes.push(operationIndex);
    else {
      const first = [operationIndex];
      open.set(workloadIndex, first);
      steps.push({ chunk: narrowed(clean.chunkOf(workloadIndex), workloadIndex, workload), operations: first });
    }
  }
  return steps;
}

/** A drawn workload from each chunk. Most of these a check takes for duplicates, and never crashes. */
export function drawnSteps(chunks: readonly Chunk[], random: Random): Step[] {
  return chunks.map((chunk) => ({
    chunk: narrowed(chunk, chunk.firstWorkload + random.below(chunk.count)),
    operations: 'any',
  }));
}
