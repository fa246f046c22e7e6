// The part of `mutate` that runs in a worker: it runs a check's own jobs, with a mutant on.
import { isInputError } from '../../../annotations/input-error.js';
import { FORMAT_TIME, operationTime, recoveryTime } from '../../execution/clock.js';
import { Workbench } from '../../execution/workbench.js';
import type { JobKind, Jobs, Task, Trial, TrialResult } from './job.js';
import { packEffects } from './profile.js';

type RunJob = <Kind extends JobKind>(bench: Workbench, kind: Kind, input: Jobs[Kind]['input']) => Jobs[Kind]['output'];

interface Worker {
  /** The mutants that would take effect while the target loads. */
  readonly inLoading: ReadonlyMap<number, number>;
  /** The last bench, since formatting costs more than most jobs. */
  last?: { readonly key: string; readonly bench: Workbench };
}

const workers = new WeakMap<Workbench, Worker>();

function workerOf(original: Workbench): Worker {
  const worker = workers.get(original) ?? { inLoading: original.runtime.mutant.takeEffects((nowMs) => nowMs === 0) };
  workers.set(original, worker);
  return worker;
}

function benchFor(original: Workbench, worker: Worker, changes: Trial['changes']): Workbench {
  const key = JSON.stringify(changes);
  if (worker.last?.key === key) return worker.last.bench;
  const { mutation } = changes;
  // Compiled code is worth sharing, but a module that was loaded with one mutant on must not serve the next.
  const loadsOtherwise = mutation && 'number' in mutation && worker.inLoading.has(mutation.number);
  const runtime = loadsOtherwise ? undefined : original.runtime;
  worker.last = undefined;
  const bench = new Workbench({ ...original.setup, ...changes }, { heartbeat: original.heartbeat, runtime });
  worker.last = { key, bench };
  return bench;
}

/** Effects are noted by the clock, which tells the operations of one workload apart but not two workloads. */
function exploreApart(bench: Workbench, tasks: readonly Task[], runJob: RunJob): Jobs['explore']['output'] {
  return [...new Set(tasks.map((task) => task.workloadIndex))].flatMap((index) => {
    bench.runtime.mutant.takeEffects(() => true);
    const own = tasks.filter((task) => task.workloadIndex === index);
    return runJob(bench, 'explore', own);
  });
}

function profile(bench: Workbench, { inLoading }: Worker, { kind, input }: Trial, runJob: RunJob): TrialResult {
  const { mutant } = bench.runtime;
  const output =
    kind === 'explore' ? exploreApart(bench, input as Task[], runJob) : runJob<Trial['kind']>(bench, kind, input);
  // A worker formats when it first needs to, which must not count for whichever job that is.
  const inSetup = mutant.takeEffects((nowMs) => nowMs <= 1000 * FORMAT_TIME && nowMs > 0);
  return {
    ...{ output, tookEffect: false, affected: [], reached: mutant.reached },
    effects: kind === 'explore' ? [] : packEffects(mutant.takeEffects((nowMs) => nowMs > 0)),
    setupEffects: packEffects(new Map([...(kind === 'describe' ? inLoading : []), ...inSetup])),
  };
}

export function runTrial(original: Workbench, trial: Trial, runJob: RunJob): TrialResult {
  const worker = workerOf(original);
  try {
    const bench = benchFor(original, worker, trial.changes);
    const { mutant } = bench.runtime;
    mutant.reset(bench.setup.profiles === true);
    if (bench.setup.profiles) return profile(bench, worker, trial, runJob);
    const output = runJob(bench, trial.kind, trial.input);
    const times = [...mutant.affected].map((nowMs) => nowMs / 1000);
    const live = times.filter((time) => time > FORMAT_TIME && time < recoveryTime(1));
    return { output, tookEffect: times.length > 0, affected: live.map((time) => time - operationTime(0)) };
  } catch (error) {
    // The mutant cannot be loaded or formatted, or runs past a limit. The device may be in any state now.
    worker.last = undefined;
    if (isInputError(error)) return { refusal: error.message, tookEffect: true, affected: [] };
    throw error;
  }
}
