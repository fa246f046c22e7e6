import { InputError } from '../../annotations/input-error.js';
import type { Span } from '../../checker/trace-facts.js';
import type { Workload } from '../contract/domain.js';
import type { CrashState } from '../contract/report.js';
import { planOf } from '../plans/crash-state.js';
import { type Plan, Scene } from '../plans/scene.js';
import type { Failure } from './failure.js';
import { type ImageTest, recover, testImage } from './image-test.js';
import { indexesFrom, type LiveStates, observeLiveStates } from './live-states.js';
import type { Machine } from './machine.js';
import type { Workbench } from './workbench.js';
import { WorkloadRun } from './workload-run.js';

/** A stretch of a trace in which crashes are planned: an operation, or the recovery from `crashes` crashes in one. */
export interface Episode {
  readonly scene: Scene;
  readonly span: Span;
  readonly operationIndex: number;
  readonly crashes: number;
  /** For a recovery, whether the operation had returned, which then holds for every crash in it. */
  readonly returned?: boolean;
}

export function notDeterministic(what: string): InputError {
  return new InputError(
    `the target is not deterministic: ${what}. It may read files, the environment or other state that outlives a mount`,
  );
}

/** A workload that has been traced and checked, with the live states that its crashes are compared with. */
export class Stage {
  readonly machine: Machine;
  readonly run: WorkloadRun;
  readonly live: LiveStates;
  readonly scene: Scene;

  /**
   * Ready for crashes in the given operations. `close` puts the device back at its base. If only recoveries are to be
   * explored, the workload's own trace is not checked.
   */
  constructor(
    readonly bench: Workbench,
    readonly workload: Workload,
    operationIndexes: readonly number[],
    forRecoveriesOnly = false,
  ) {
    const machine = bench.machineFor(workload);
    this.machine = machine;
    bench.heartbeat.setWorkload(workload.name);
    machine.record(0, !forRecoveriesOnly);
    const run = new WorkloadRun(machine, workload, bench.domain.referenceModel(workload)).finish();
    this.run = run;
    const timeline = machine.timelineOf(0);
    machine.rewind(timeline);
    const reached = operationIndexes.filter((index) => index <= run.last);
    const wanted = reached.flatMap((index) => indexesFrom(run.lastDurable(index - 1), index));
    this.live = observeLiveStates(machine, workload, wanted);
    this.scene = forRecoveriesOnly
      ? new Scene(machine.level(0).analyse(), timeline)
      : this.sceneOf(0, timeline, (index) => run.lastDurable(index) === index);
  }

  private sceneOf(depth: number, timeline: Scene['timeline'], isDurable: (index: number) => boolean): Scene {
    const { bench, machine } = this;
    const options = { mechanisms: bench.target.mechanisms, earlierViews: machine.formatModel.trace.views, isDurable };
    return bench.asDefinition(() =>
      machine.callDeclarations(() => new Scene(machine.level(depth).analyse(), timeline, options)),
    );
  }

  /** False if the live run went wrong before the operation's states could be seen. */
  canCrash(operationIndex: number): boolean {
    return this.live.states.has(operationIndex);
  }

  episodeOf(operationIndex: number): Episode {
    return { scene: this.scene, span: this.run.spanOf(operationIndex), operationIndex, crashes: 0 };
  }

  /** Crashes an episode as given, crashes the recovery from that, and so on, and hands over the last recovery. */
  inRecovery<Result>(
    episode: Episode,
    crashes: readonly CrashState[],
    returned: boolean,
    use: (recovery: Episode) => Result,
  ): Result {
    if (crashes.length === 0) return use(episode);
    const { machine } = this;
    const depth = episode.crashes + 1;
    return episode.scene.withImage(planOf(episode.scene, crashes[0]), () => {
      const trace = machine.record(depth, true);
      const recovered = recover(machine, this.workload, depth);
      const timeline = machine.timelineOf(depth);
      try {
        if ('check' in recovered)
          throw notDeterministic(`a recovery in ${this.workload.name} failed only when run again`);
        const scene = this.sceneOf(depth, timeline, () => false);
        const recovery = { ...episode, scene, span: { start: 0, end: trace.count }, crashes: depth, returned };
        return this.inRecovery(recovery, crashes.slice(1), returned, use);
      } finally {
        machine.rewind(timeline);
      }
    });
  }

  /** Puts a plan's image through the checks. */
  test(episode: Episode, plan: Plan, returned: boolean, hooks: Partial<ImageTest> = {}): Failure | undefined {
    const { states } = this.live;
    const context = this.run.contextOf(episode.operationIndex, episode.returned ?? returned, (index) =>
      states.get(index),
    );
    const test = { crashes: episode.crashes + 1, workload: this.workload, context, ...hooks };
    return episode.scene.withImage(plan, () => testImage(this.machine, test));
  }

  close(): void {
    this.machine.rewind(this.scene.timeline);
  }
}
