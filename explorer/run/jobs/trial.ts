// The part of `mutate` that runs in a worker: it runs a check's own jobs, with a mutant on.
import { isInputError } from '../../../annotations/input-error.js';
import { FORMAT_TIME, operationTime, recoveryTime } from '../../contract/clock.js';
import { LoadedTarget } from '../../execution/loaded-target.js';
import type { JobKind, Jobs, Task, Trial, TrialResult } from './job.js';
import { packEffects } from './profile.js';

type RunJob = <Kind extends JobKind>(
  loaded: LoadedTarget,
  kind: Kind,
  input: Jobs[Kind]['input'],
) => Jobs[Kind]['output'];

interface Worker {
  /** The mutants that would take effect while the target loads. */
  readonly inLoading: ReadonlyMap<number, number>;
  /** The last target, since formatting costs more than most jobs. */
  last?: { readonly key: string; readonly loaded: LoadedTarget };
}

const workers = new WeakMap<LoadedTarget, Worker>();

function workerOf(original: LoadedTarget): Worker {
  const worker = workers.get(original) ?? { inLoading: original.runtime.mutant.takeEffects((nowMs) => nowMs === 0) };
  workers.set(original, worker);
  return worker;
}

function loadedWith(original: LoadedTarget, worker: Worker, changes: Trial['changes']): LoadedTarget {
  const key = JSON.stringify(changes);
  if (worker.last?.key === key) return worker.last.loaded;
  const { mutation } = changes;
  // Compiled code is worth sharing, but a module that was loaded with one mutant on must not serve the next.
  const loadsOtherwise = mutation && 'number' in mutation && worker.inLoading.has(mutation.number);
  const runtime = loadsOtherwise ? undefined : original.runtime;
  worker.last = undefined;
  const loaded = new LoadedTarget({ ...original.setup, ...changes }, { heartbeat: original.heartbeat, runtime });
  worker.last = { key, loaded };
  return loaded;
}

/** Effects are noted by the clock, which tells the operations of one workload apart but not two workloads. */
function exploreApart(loaded: LoadedTarget, tasks: readonly Task[], runJob: RunJob): Jobs['explore']['output'] {
  return [...new Set(tasks.map((task) => task.workloadIndex))].flatMap((index) => {
    loaded.runtime.mutant.takeEffects(() => true);
    const own = tasks.filter((task) => task.workloadIndex === index);
    return runJob(loaded, 'explore', own);
  });
}

function profile(loaded: LoadedTarget, { inLoading }: Worker, { kind, input }: Trial, runJob: RunJob): TrialResult {
  const { mutant } = loaded.runtime;
  const output =
    kind === 'explore' ? exploreApart(loaded, input as Task[], runJob) : runJob<Trial['kind']>(loaded, kind, input);
  // A worker formats when it first needs to, which must not count for whichever job that is.
  const inSetup = mutant.takeEffects((nowMs) => nowMs <= 1000 * FORMAT_TIME && nowMs > 0);
  return {
    ...{ output, tookEffect: false, affected: [], reached: mutant.reached },
    effects: kind === 'explore' ? [] : packEffects(mutant.takeEffects((nowMs) => nowMs > 0)),
    setupEffects: packEffects(new Map([...(kind === 'describe' ? inLoading : []), ...inSetup])),
  };
}

export function runTrial(original: LoadedTarget, trial: Trial, runJob: RunJob): TrialResult {
  const worker = workerOf(original);
  try {
    const loaded = loadedWith(original, worker, trial.changes);
    const { mutant } = loaded.runtime;
    mutant.reset(loaded.setup.profiles === true);
    if (loaded.setup.profiles) return profile(loaded, worker, trial, runJob);
    const output = runJob(loaded, trial.kind, trial.input);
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
