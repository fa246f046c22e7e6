import { InputError } from '../../annotations/input-error.js';
import { hex } from '../../checker/ranges.js';
import { RUN_BY } from '../../instrument/run/mutant-switch.js';
import type { Runtime } from '../../instrument/runtime.js';
import { EventKind } from '../../tracer/events.js';
import { sumOfHashes } from '../../tracer/hash.js';
import type { Device, Snapshot } from '../../tracer/medium.js';
import { type Fingerprint, type Model, NO_ADDRESS, type Timeline } from '../../tracer/model.js';
import { Trace } from '../../tracer/trace.js';
import { FORMAT_TIME, RECOVERY_STEP } from '../contract/clock.js';
import type { Environment, MountedSystem, Target } from '../contract/target.js';
import type { ConfiguredTarget } from './configured-target.js';
import { describePendingWork, faultOf, framesOfPath, placeOf, TargetFault } from './guard.js';
import type { Heartbeat } from './heartbeat.js';
import { ImageMemo } from './image-memo.js';
import { ReadMemo } from './read-memo.js';
import type { Setup } from './setup.js';

/** For all the calls of the declarations on one trace. */
const DECLARATION_FUEL = 1_000_000_000;
/** How many states a memo holds at least. Folders recur from far back, and memory mostly within one operation. */
const STATES_OF_FOLDERS = 2 ** 11;
const STATES_OF_MEMORY = 2 ** 9;
const MAX_OPAQUE_SYSTEMS = 200;

/** Memory differs from a replay of the trace, so no crash image can be trusted. */
export class UntracedWrite extends InputError {
  constructor(address: number, when: string) {
    super(
      `a write to the device at ${hex(address)} was not traced, ${when}. It may come from a native function, from ` +
        "generated code, or from an npm package that is missing from the target's `instrument` list",
    );
  }
}

/**
 * A target on a device that is formatted once. Runs are recorded on levels, a trace each, stacked as they are undone:
 * level 0 is a workload, level 1 the recovery from a crash in it, level 2 that from a crash in level 1, and so on.
 */
export class Machine {
  readonly device: Device;
  /** The formatted device. */
  private readonly base: Snapshot;
  readonly formatModel: Model;
  readonly memo: ImageMemo;
  readonly byReads: ReadMemo;
  private readonly levels: Model[] = [];
  private readonly environment: Environment;
  /** The first of format's stores that is still in flight when it returns, or else that return. */
  private readonly unsettledFrom: number;
  /** The crashes that came before the memory that level 0 starts from. */
  private earlierCrashes = 0;
  /** How many recovered systems in a row had no hash. */
  private opaqueSystems = 0;
  private now = FORMAT_TIME;
  private leftByFormat: string[] = [];

  constructor(
    readonly setup: Setup,
    readonly runtime: Runtime,
    readonly target: ConfiguredTarget,
    private readonly heartbeat: Heartbeat,
    size: number,
  ) {
    const { medium } = target;
    const { mutation } = setup;
    this.device = medium.createDevice(size, runtime.paths, mutation && 'site' in mutation ? mutation : undefined);
    // A profile notes what each mutant would do as the code runs, and a tampered device has a memory of its own.
    const mayRemember = !setup.profiles && !(mutation && 'site' in mutation);
    const statesKept = medium.traits.writesBack ? STATES_OF_FOLDERS : STATES_OF_MEMORY;
    this.memo = new ImageMemo(runtime.hits, target.domain.outlookOf !== undefined && mayRemember, statesKept);
    this.byReads = new ReadMemo(runtime.hits, setup.program.showsReads ? this.device.reads : undefined);
    this.environment = Object.freeze({
      ...medium.environment,
      options: target.options,
      now: () => this.now,
      logError: (message: string) => runtime.logError(String(message)),
    });
    this.formatModel = medium.modelOf(this.device.trace, this.device);
    this.format();
    this.base = medium.snapshotOf(this.formatModel.trace, this.device);
    this.requireBase('while formatting');
    this.unsettledFrom = this.formatModel.analyse().firstUnsettled() ?? this.formatModel.trace.count - 1;
  }

  private format(): void {
    this.device.recordsViews = true;
    try {
      this.runtime.time.forget();
      this.start(FORMAT_TIME, 'format');
      this.leftByFormat = describePendingWork(this.setup.program, this.runtime, 'format returned');
    } catch (error) {
      if (!(error instanceof TargetFault)) throw error;
      throw new InputError(`${placeOf(this.setup.program, error.frames()[0])}format ${error.description}`);
    }
    this.markReturn();
    this.device.recordsViews = false;
  }

  private definition(): Target {
    return this.runtime.freshExports().default as Target;
  }

  /** The model of a level's trace, which is not analysed until it is asked to. */
  level(depth: number): Model {
    const level = this.earlierCrashes + depth;
    this.levels[level] ??= this.target.medium.modelOf(new Trace(), this.device);
    return this.levels[level];
  }

  /** Lets `use` take the crash image in memory for the base: levels and the clock count on from there. */
  afterCrashes<Result>(crashes: number, use: () => Result): Result {
    this.earlierCrashes += crashes;
    try {
      return use();
    } finally {
      this.earlierCrashes -= crashes;
    }
  }

  /** False once it has proved of no use to ask what mounted systems hold. */
  get seesIntoSystems(): boolean {
    return this.memo.knowsSubject && this.opaqueSystems < MAX_OPAQUE_SYSTEMS;
  }

  /** What a system that has just been mounted holds outside memory. Its reads are followed from here on. */
  follow(system: MountedSystem): Fingerprint | undefined {
    if (!this.seesIntoSystems) return undefined;
    const held = this.byReads.follow(() => this.runtime.fingerprintOf(system));
    this.opaqueSystems = held ? 0 : this.opaqueSystems + 1;
    return held;
  }

  /** What the mount on the current level has led to, if its system holds `held`. Many images lead to the same. */
  recoveredAs(held: Fingerprint): Fingerprint | undefined {
    const memory = sumOfHashes(held.memory, this.target.medium.memoryChangeOf(this.device.trace));
    return this.memo.after({ memory, folder: held.folder });
  }

  /** Names the time at which the recovery from so many more crashes runs. */
  crashesInAll(crashes: number): number {
    return this.earlierCrashes + crashes;
  }

  /** Records what follows on a level, from empty. */
  record(depth: number, withViews = false): Trace {
    const { trace } = this.level(depth);
    trace.clear();
    this.byReads.stop();
    this.runtime.time.forget();
    // What format left in flight can be lost in any crash of a workload, so a workload's trace starts with that.
    const format = this.formatModel.trace;
    if (depth + this.earlierCrashes === 0) trace.inherit(format, this.unsettledFrom, format.count - 1);
    this.target.medium.record(this.device, trace);
    this.device.recordsViews = withViews;
    return trace;
  }

  /** Records `action` on a level, and undoes it. */
  undoing<Result>(depth: number, action: () => Result): Result {
    this.record(depth);
    try {
      return action();
    } finally {
      this.rewind(this.timelineOf(depth));
    }
  }

  /** For a level whose stores are all in memory. */
  timelineOf(depth: number): Timeline {
    return this.target.medium.timelineOf(this.level(depth).trace, this.device);
  }

  /** For a device at its base. */
  formatTimeline(): Timeline {
    return this.target.medium.timelineOf(this.formatModel.trace, this.device);
  }

  /** Undoes all that is left of a level. */
  rewind(timeline: Timeline): void {
    this.byReads.stop();
    const stray = timeline.rewindAndVerify();
    if (stray !== NO_ADDRESS) throw new UntracedWrite(stray, 'while the target ran');
    timeline.seek(timeline.trace.inherited);
  }

  /** With every level undone, anything that is left is a write that the trace missed. */
  requireBase(when: string): void {
    const stray = this.base.firstDifference();
    if (stray !== NO_ADDRESS) throw new UntracedWrite(stray, when);
  }

  /** For after an error that left levels half undone. It costs the device's size. */
  restoreBase(): void {
    this.base.restore();
  }

  markReturn(): void {
    this.device.trace.append(EventKind.Return, 0, 0, 0);
  }

  /**
   * Runs target code at a given time. Throws a TargetFault if that goes wrong. What a mount has left pending may run
   * first if the time is later than that of its last call. At the same time, the call counts as a look at its state.
   */
  call<Result>(time: number, action: () => Result): Result {
    const { runtime, device } = this;
    const now = time + this.earlierCrashes * RECOVERY_STEP;
    this.now = now;
    this.target.medium.attach(device, runtime);
    runtime.enter(this.target.fuel, now * 1000, this.setup.seed + now);
    device.startCall();
    this.heartbeat.enter();
    let thrown: unknown;
    try {
      const result = this.setup.program.mayWait
        ? runtime.time.during(now * 1000, this.setup.seed + now, action)
        : action();
      if (runtime.fault === undefined && device.overflow === undefined) return result;
    } catch (error) {
      thrown = error;
      // A stack overflow can strike in the middle of a store.
      device.endStore();
    } finally {
      this.heartbeat.leave();
    }
    if (device.overflow === undefined) throw faultOf(this.setup.program, runtime, thrown);
    const path = device.trace.path[device.trace.count - 1] ?? 0;
    throw new TargetFault('overflow', device.overflow, () => framesOfPath(this.setup.program, runtime, path));
  }

  /** Lets `injector` make calls go wrong while `action` runs. */
  injecting<Result>(injector: Device['injector'], action: () => Result): Result {
    this.device.injector = injector;
    try {
      return action();
    } finally {
      this.device.injector = undefined;
    }
  }

  /** Runs the checker, which calls the target's declarations, so that they too have fuel and cannot hang the run. */
  callDeclarations<Result>(action: () => Result): Result {
    this.runtime.enter(DECLARATION_FUEL, 0, 0);
    this.heartbeat.enter();
    try {
      return action();
    } finally {
      this.heartbeat.leave();
    }
  }

  /** Mounts with none of the volatile state of any earlier mount. */
  mount(now: number): MountedSystem {
    return this.start(now, 'mount') as MountedSystem;
  }

  /** Sentences on the promises and timers that `format`, and the mount that was last called, have left pending. */
  pendingWork(): string[] {
    const { program } = this.setup;
    return program.mayWait
      ? [...this.leftByFormat, ...describePendingWork(program, this.runtime, 'a workload ended')]
      : [];
  }

  private start(now: number, method: 'format' | 'mount'): unknown {
    const { time, mutant } = this.runtime;
    return this.call(now, () => {
      const settle = this.setup.program.mayWait ? time.start(this.target.domain) : undefined;
      const target = this.definition();
      const open = (): unknown => target[method](this.target.medium.handleOf(this.device) as never, this.environment);
      return mutant.within(method === 'mount' ? RUN_BY.mount : RUN_BY.use, settle ? () => settle(open) : open);
    });
  }
}
