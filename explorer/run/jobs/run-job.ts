import { Random } from '../../../tracer/random.js';
import type { Workload } from '../../contract/domain.js';
import type { Workbench, WorkloadRef } from '../../execution/workbench.js';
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

function survey(bench: Workbench, chunk: Chunk): Jobs['survey']['output'] {
  const { domain, setup } = bench;
  const surveyor = new Surveyor(bench, { ...chunk, dedupe: setup.dedupe });
  // Feedback stays within the chunk, so that a seed gives the same workloads with any number of workers.
  const fruitful: Workload[] = [];
  const drawRandom = (number: number): Workload => {
    const random = new Random(setup.seed, number);
    const parent = fruitful.length > 0 && random.fraction() < VARIATION_RATE ? random.pick(fruitful) : undefined;
    return { ...domain.randomWorkload(random, bench.capabilities, parent), name: `random#${number + 1}` };
  };
  const firstWorkloads: Workload[] = [];
  const run = (): void => {
    for (let offset = 0; offset < chunk.count && surveyor.counts.runaways < maxRunawaysOf(setup); offset++) {
      const ref = refAt(chunk, offset);
      const workload = ref
        ? bench.workloadOf(ref)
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
  requiringFullTrace(bench, () => firstWorkloads, run);
  return { survey: surveyor.survey, tasks: surveyor.tasks };
}

/** The tasks of one workload must be next to each other. */
function explore(bench: Workbench, tasks: readonly Task[]): Explored[] {
  const groups: Task[][] = [];
  for (const task of tasks) {
    if (groups.at(-1)?.[0].workloadIndex === task.workloadIndex) groups[groups.length - 1].push(task);
    else groups.push([task]);
  }
  const workloads = groups.map(([first]) => bench.workloadOf(first.workload));
  const run = (): Explored[] => groups.flatMap((group, index) => exploreWorkload(bench, workloads[index], group));
  return requiringFullTrace(bench, () => workloads, run);
}

const RUNNERS: { [Kind in JobKind]: (bench: Workbench, input: Jobs[Kind]['input']) => Jobs[Kind]['output'] } = {
  describe,
  survey,
  explore,
  shrink,
  examine: examineCases,
  trial: (bench, trial) => runTrial(bench, trial, runJob),
  record: recordSubject,
  tryCrash,
};

export function runJob<Kind extends JobKind>(
  bench: Workbench,
  kind: Kind,
  input: Jobs[Kind]['input'],
): Jobs[Kind]['output'] {
  return RUNNERS[kind](bench, input);
}
