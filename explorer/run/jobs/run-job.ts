import { isDeepStrictEqual } from 'node:util';
import { Random } from '../../../tracer/random.js';
import type { Workload } from '../../contract/domain.js';
import type { LoadedTarget, WorkloadRef } from '../../execution/loaded-target.js';
import { describe } from './describe.js';
import { examineCases } from './examine.js';
import { type Explored, exploreWorkload } from './explore.js';
import { type Chunk, type JobKind, type Jobs, maxRunawaysOf, type Task } from './job.js';
import { shrink } from './shrink.js';
import { Surveyor } from './survey.js';
import { runTrial } from './trial.js';
import { requiringFullTrace } from './untraced-write.js';
import { recordSubject, tryCrash } from './viewing/jobs.js';

/** How often a random workload varies one that reached something new, once there are any. */
const VARIATION_RATE = 0.5;

function refAt({ source }: Chunk, offset: number): WorkloadRef | undefined {
  if (source.kind === 'random') return undefined;
  return source.kind === 'suite' ? { suite: source.suite, index: source.from + offset } : source.workloads[offset];
}

function survey(loaded: LoadedTarget, chunk: Chunk): Jobs['survey']['output'] {
  const { domain, setup } = loaded;
  const surveyor = new Surveyor(loaded, { ...chunk, dedupe: setup.dedupe });
  // Feedback stays within the chunk, so that a seed gives the same workloads with any number of workers.
  const fruitful: Workload[] = [];
  const drawRandom = (number: number): Workload => {
    const random = new Random(setup.seed, number);
    const parent = fruitful.length > 0 && random.fraction() < VARIATION_RATE ? random.pick(fruitful) : undefined;
    return { ...domain.randomWorkload(random, loaded.capabilities, parent), name: `random#${number + 1}` };
  };
  const firstWorkloads: Workload[] = [];
  const run = (): void => {
    for (let offset = 0; offset < chunk.count && surveyor.counts.runaways < maxRunawaysOf(setup); offset++) {
      const ref = refAt(chunk, offset);
      const workload = ref
        ? loaded.workloadOf(ref)
        : drawRandom(('from' in chunk.source ? chunk.source.from : 0) + offset);
      const { variety } = surveyor.keys;
      if (firstWorkloads.length < 64) firstWorkloads.push(workload);
      surveyor.add(
        workload,
        chunk.firstWorkload + offset,
        () => ref ?? { name: workload.name, text: domain.print(workload) },
        chunk.traceOnly,
      );
      if (!ref && surveyor.keys.variety > variety) fruitful.push(workload);
    }
  };
  requiringFullTrace(loaded, () => firstWorkloads, run);
  return { survey: surveyor.survey, tasks: surveyor.tasks };
}

/** The tasks of one workload must be next to each other. */
function explore(loaded: LoadedTarget, tasks: readonly Task[]): Explored[] {
  const groups: Task[][] = [];
  for (const task of tasks) {
    // Those that an overlap leads to each have a workload of their own.
    const last = groups.at(-1)?.[0];
    if (last?.workloadIndex === task.workloadIndex && isDeepStrictEqual(last.workload, task.workload))
      groups[groups.length - 1].push(task);
    else groups.push([task]);
  }
  const workloads = groups.map(([first]) => loaded.workloadOf(first.workload));
  const run = (): Explored[] => groups.flatMap((group, index) => exploreWorkload(loaded, workloads[index], group));
  return requiringFullTrace(loaded, () => workloads, run);
}

const RUNNERS: { [Kind in JobKind]: (loaded: LoadedTarget, input: Jobs[Kind]['input']) => Jobs[Kind]['output'] } = {
  describe,
  survey,
  explore,
  shrink,
  examine: examineCases,
  trial: (loaded, trial) => runTrial(loaded, trial, runJob),
  record: recordSubject,
  tryCrash,
};

export function runJob<Kind extends JobKind>(
  loaded: LoadedTarget,
  kind: Kind,
  input: Jobs[Kind]['input'],
): Jobs[Kind]['output'] {
  return RUNNERS[kind](loaded, input);
}
