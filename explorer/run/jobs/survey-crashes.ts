// The few crashes that every workload gets, whether or not its operations are explored.

import { InputError } from '../../../annotations/input-error.js';
import type { Plan } from '../../../tracer/crash-point.js';
import type { Images, Timeline } from '../../../tracer/model.js';
import { BranchWatch } from '../../execution/branch-watch.js';
import type { Failure } from '../../execution/failure.js';
import { indexesFrom, observeLiveStates } from '../../execution/live-states.js';
import { audit, probe, recover, stateFailure } from '../../execution/recover.js';
import type { WorkloadRun } from '../../execution/workload-run.js';

const FEW_STATES = 16;

/** A crash whose image has been mounted, and is yet to be judged. */
export interface TriedCrash {
  readonly index: number;
  readonly plan: Plan;
  readonly returned: boolean;
  /** None if the mount or the look failed. */
  readonly state?: unknown;
  readonly failure?: Failure;
  /** The branches that the mount took, and those of the mount and the look together. */
  readonly mountFeatures: readonly number[];
  readonly features: readonly number[];
}

type Outcome = Omit<TriedCrash, 'index' | 'plan' | 'returned'>;

/** Crashes a run whose stores are in memory. Judging takes live states, and so waits until the run is undone. */
export class SurveyCrashes {
  private readonly images: Images;

  /** `states` are the live ones that are known already. */
  constructor(
    private readonly run: WorkloadRun,
    timeline: Timeline,
    private readonly states: Map<number, unknown>,
  ) {
    this.images = run.machine.level(0).imagesOn(timeline);
  }

  /** All that is in flight at the end is lost. */
  atEnd(isUsed: boolean): TriedCrash {
    const model = this.run.machine.level(0);
    const point = model.pointAt(model.trace.count);
    return this.try(this.run.last, { point, kept: point.nothingKept() }, true, isUsed);
  }

  /** With `isUsed`, the image gets the `write` check too. */
  try(index: number, plan: Plan, returned: boolean, isUsed = false): TriedCrash {
    const { machine, workload } = this.run;
    const { memo, target } = machine;
    const mount = (): Outcome => {
      const watch = new BranchWatch(machine.runtime.hits);
      const recovered = recover(machine, workload, 1);
      if ('check' in recovered) return { failure: recovered, mountFeatures: [], features: [] };
      const features = returned ? [] : watch.features();
      const failure = audit(machine, recovered, 1) ?? (isUsed ? probe(machine, recovered, workload, 1) : undefined);
      return { state: recovered.state, failure, mountFeatures: recovered.features, features };
    };
    const inputs = (): string => `survey ${returned} ${isUsed} ${target.domain.outlookOf?.(workload)}`;
    const test = (): Outcome => this.images.with(plan, () => machine.undoing(1, mount));
    const { state, failure, mountFeatures, features } = memo.within(
      memo.knowsSubject ? this.images.fingerprintOf(plan) : undefined,
      () => memo.recallState(inputs, test, (outcome) => !outcome.failure),
    );
    return { index, plan, returned, state, failure, mountFeatures, features };
  }

  private lookAfter(indexes: readonly number[]): void {
    const missing = indexes.filter((index) => !this.states.has(index));
    if (missing.length === 0) return;
    for (const [index, state] of observeLiveStates(this.run.machine, this.run.workload, missing).states)
      this.states.set(index, state);
  }

  /** The device must be at its base. */
  judge(crashes: readonly TriedCrash[]): (Failure | undefined)[] {
    const { run, states } = this;
    const within = crashes.filter(({ returned, state }) => !returned && state !== undefined);
    const wanted = within.flatMap(({ index }) => indexesFrom(run.lastDurable(index - 1), index));
    const sinceDurable = indexesFrom(run.lastDurable(run.last), run.last);
    // They are likely to be asked for, and then one run serves for both.
    this.lookAfter(wanted.length > 0 && sinceDurable.length <= FEW_STATES ? [...wanted, ...sinceDurable] : wanted);
    const stateAfter = (index: number): unknown => {
      if (!states.has(index)) this.lookAfter(sinceDurable);
      if (states.has(index)) return states.get(index);
      throw new InputError(`the target is not deterministic: ${run.workload.name} ran otherwise again`);
    };
    return crashes.map(({ index, returned, state, failure }) => {
      // A live state that cannot be read is a finding of its own, which exploring the operation makes.
      if (state === undefined || (!returned && !states.has(index))) return failure;
      const verdict = run.machine.target.domain.judge(state, run.contextOf(index, returned, stateAfter));
      return typeof verdict === 'object' ? stateFailure(verdict, returned) : failure;
    });
  }
}
