import Module, { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { InputError, isInputError } from '../annotations/input-error.js';
import { CallPaths, ROOT_PATH } from '../tracer/call-paths.js';
import type { Attachment } from '../tracer/files/kernel/attachment.js';
import { Tree } from '../tracer/files/tree.js';
import type { Fingerprint } from '../tracer/model.js';
import type { Device } from '../tracer/pm/device.js';
import { Random } from '../tracer/random.js';
import { HOOK } from './hook-names.js';
import { displayPath, displayPlace } from './place.js';
import type { Program } from './program.js';
import { VirtualTime } from './run/async/time.js';
import { DeviceMemory } from './run/device-memory.js';
import { holePuncher } from './run/fs/punch-hole.js';
import { type Machine, System } from './run/fs/system.js';
import { heapHashOf } from './run/heap-hash.js';
import { LateRequire } from './run/late-require.js';
import { StateWatcher } from './run/module-state.js';
import { MutantSwitch } from './run/mutant-switch.js';
import {
  clearParkedState,
  defineProperty,
  hasParkedState,
  type Parked,
  parkedState,
  resetParkedState,
} from './run/overlay.js';
import { hostObjects } from './run/restore/host-objects.js';
import { ModuleHeap } from './run/restore/module-heap.js';
import { deepError, type Frame, type ModuleFunction, Script } from './run/script.js';
import { createSurroundings } from './run/surroundings.js';
import { createTraceHooks } from './run/trace-hooks.js';

export type { Frame };

/** Something that fails the call under way, even if the target catches the exception that comes with it. */
export interface Fault {
  readonly kind: 'fuel' | 'exit' | 'logged' | 'refused' | 'stuck' | 'uncaught' | 'unhandled';
  readonly message: string;
  readonly path: number;
  /** What was thrown and not caught, or rejected with and not handled. */
  readonly error?: unknown;
}

/** The most that V8 counts in a small integer. */
const MAX_FUEL = 2 ** 31 - 1;
const LOADING_FUEL = 200_000_000;

function importMetaOf(file: string): object {
  return { url: pathToFileURL(file).href, filename: file, dirname: path.dirname(file) };
}

/** Runs a program in this thread, with a clock, randomness and fuel of its own. */
export class Runtime {
  readonly paths: CallPaths;
  /** How often each of the program's branches has been taken, loading aside. The counts wrap round. */
  readonly hits: Int32Array;
  readonly time: VirtualTime;
  /** Where `node:fs` writes, if the target's medium is files. */
  files: Attachment | undefined = undefined;
  /** The first since `enter`. */
  fault: Fault | undefined = undefined;
  /** Why the target cannot be checked. It stays until it is taken, as it may arise outside any call. */
  private refusal: InputError | undefined = undefined;
  /** For a program built from a mutant schema. */
  readonly mutant: MutantSwitch = new MutantSwitch();
  private readonly meter = { fuel: LOADING_FUEL, runOut: (site: number): never => this.runOut(site) };
  private nowMs = 0;
  private seed = 0;
  private random: Random | undefined = undefined;
  private readonly memory: DeviceMemory;
  private readonly system: System | undefined;
  private readonly late: LateRequire;
  private readonly script: Script;
  private readonly state: StateWatcher;
  private readonly heap: ModuleHeap;
  /** All that the bundle has of the host's, but for Node's modules. */
  private readonly given: readonly unknown[];
  /** What loading put on the host's globals. Another runtime may take it off. */
  private parked: Parked = [];
  private readonly evaluate: ModuleFunction;
  /** What loading scheduled or opened is one mount's. */
  private loadingLeavesState = false;
  private exports: Record<string, unknown> | undefined = undefined;

  /** `api` is what the target gets when it imports `afterimage`. */
  constructor(
    private readonly program: Program,
    api: object,
    { debug = false }: { debug?: boolean } = {},
  ) {
    this.paths = new CallPaths(program.sites.length);
    this.hits = new Int32Array(program.branches.length);
    this.memory = new DeviceMemory(program.sites.length);
    const tracing = createTraceHooks(this.paths, this.memory);
    this.time = new VirtualTime({
      paths: this.paths,
      meter: this.meter,
      hasFailed: () => this.fault !== undefined,
      fail: (kind, message, where, error) => {
        this.fault ??= { kind, message, path: where, error };
      },
      refuse: (reason, origin) => this.refuse(reason, origin),
    });
    const refuse = (reason: string): never => {
      throw this.refuse(reason);
    };
    const now = (): number => this.nowMs + this.time.aheadMs;
    const random = (): Random => (this.random ??= new Random(this.seed));
    const machine: Machine = {
      attachment: () => (this.files ??= { disk: new Tree() }),
      nowMs: now,
      random,
      refuse,
      print: (bytes) => (globals.process as NodeJS.Process).stdout.write(bytes),
    };
    const system = program.medium === 'pm' ? undefined : new System(machine);
    this.system = system;
    const surroundings = createSurroundings({
      debug,
      time: this.time,
      system,
      now,
      random,
      exit: (call) => this.stop('exit', `the target called ${call}`, this.paths.current),
      logError: (message) => this.logError(message),
      refuse,
      builtinModule: (name) => this.late.builtin(name),
      traced: program.plain ? (native) => native : tracing.traced,
    });
    const addon = (file: string): unknown => (system ? system.refuseAddon(file) : createRequire(file)(file));
    const ownApi = system ? { ...api, punchHole: holePuncher(system) } : api;
    this.late = new LateRequire(ownApi, surroundings, refuse, addon);
    const { globals, modules } = surroundings;
    const shared = [ownApi, ...Object.values(ownApi), ...Object.values(globals), ...modules.values()];
    this.state = new StateWatcher(program.moduleState, shared);
    this.heap = new ModuleHeap(program.moduleState === 'restorable');
    const inRoot = (file: string): string => path.resolve(program.root, file);
    const entry = inRoot('target.ts');
    const hooks: Record<keyof typeof HOOK, unknown> = {
      ...tracing,
      paths: this.paths,
      meter: this.meter,
      hits: this.hits,
      awaitAt: this.time.promises.awaitAt,
      mutant: this.mutant,
      state: this.state,
      heap: this.heap,
      addon,
      defineProperty,
      importMeta: { entry: importMetaOf(entry), of: (file: string) => importMetaOf(inRoot(file)) },
    };
    const variables = {
      ...globals,
      ...Object.fromEntries(Object.entries(HOOK).map(([hook, name]) => [name, hooks[hook as keyof typeof HOOK]])),
      require: this.late.from(entry),
      __dirname: program.root,
      __filename: entry,
    };
    this.given = [api, Module, ...Object.values(variables)];
    this.script = new Script(program);
    this.evaluate = this.script.compile(variables, debug);
  }

  /** Raw writes to this device's buffer are recorded on it. */
  get device(): Device | undefined {
    return this.memory.device;
  }

  set device(device: Device | undefined) {
    this.memory.device = device;
  }

  /** To be called before each call into the target. Each round of a loop, and most calls, burn one unit of fuel. */
  enter(fuel: number, nowMs: number, seed: number): void {
    this.meter.fuel = fuel < MAX_FUEL ? fuel | 0 : MAX_FUEL;
    this.paths.current = ROOT_PATH;
    this.nowMs = nowMs;
    this.mutant.enter(nowMs);
    this.seed = seed;
    this.random = undefined;
    this.fault = this.refusal && this.fault;
  }

  get fuel(): number {
    return this.meter.fuel;
  }

  /** Gives `action` no more than `fuel`. False if it runs out, which then does not fail the call. */
  within(fuel: number, action: () => void): boolean {
    const { meter } = this;
    const spare = Math.max(meter.fuel - fuel, 0) | 0;
    meter.fuel -= spare;
    try {
      action();
    } catch (error) {
      if (this.fault?.kind !== 'fuel') throw error;
    } finally {
      meter.fuel += spare;
    }
    if (this.fault?.kind !== 'fuel') return true;
    this.fault = undefined;
    return false;
  }

  /** Until the next call, the target draws its random numbers from this. */
  useRandom(random: Random): void {
    this.random = random;
  }

  takeRefusal(): InputError | undefined {
    const { refusal } = this;
    this.refusal = undefined;
    return refusal;
  }

  logError(message: string): void {
    this.fault ??= { kind: 'logged', message, path: this.paths.current };
  }

  /**
   * The entry module's exports, with module-level state as at first load. They are the same object as last time if
   * nothing has changed, so whatever came from an earlier call must be out of use by now. On files, it also starts a
   * new process.
   */
  freshExports(): Record<string, unknown> {
    const { system, late } = this;
    system?.startProcess(this.nowMs);
    const mustLoad = this.loadingLeavesState || (system && late.hasLoaded);
    if (this.exports && !mustLoad && this.reuseModules()) return this.exports;
    if (system && late.hasLoaded) this.heap.giveUp();
    if (system) late.forget();
    const { meter, paths, nowMs, seed, random, fault } = this;
    const [fuel, current, hits] = [meter.fuel, paths.current, this.hits.slice()];
    this.enter(LOADING_FUEL, 0, 0);
    try {
      const { scheduled } = this.time.scheduler;
      this.exports = this.program.mayWait ? this.time.watch(() => this.load()) : this.load();
      this.loadingLeavesState = this.time.scheduler.scheduled !== scheduled || system?.wasUsed === true;
      if (this.loadingLeavesState) this.heap.giveUp();
      return this.exports;
    } finally {
      this.enter(fuel, nowMs, seed);
      paths.current = current;
      this.hits.set(hits);
      this.random = random;
      this.fault = fault;
    }
  }

  /** Where in the target's own source an error was thrown, and the awaits that it came up through, innermost first. */
  framesOf(error: unknown): Frame[] {
    const frames = this.script.framesOf(error);
    for (const site of this.time.scheduler.awaitsOf.get(error as object) ?? []) {
      const { file, line, column, function: name } = this.program.sites[site];
      if (!frames.some((frame) => frame.file === file && frame.line === line))
        frames.push({ file, line, column, function: name });
    }
    return frames;
  }

  /** Of all that a system which has just been mounted holds outside memory. Undefined if some of that cannot be seen. */
  fingerprintOf(mounted: unknown): Fingerprint | undefined {
    const root = this.program.mayWait ? this.time.systemAtRest : mounted;
    const memory = root === undefined || this.late.hasLoaded ? undefined : heapHashOf(root, this.device);
    if (memory === undefined || !this.areModulesAsLoaded()) return undefined;
    const folder = this.system ? this.system.stateHash() : 0;
    return folder === undefined ? undefined : { memory, folder };
  }

  private areModulesAsLoaded(): boolean {
    return this.parked.length === 0 && !hasParkedState() && this.state.isUnchanged();
  }

  private reuseModules(): boolean {
    if (!this.heap.restore()) return this.areModulesAsLoaded();
    resetParkedState(this.parked);
    return true;
  }

  private load(): Record<string, unknown> {
    const module = { exports: {} as Record<string, unknown> };
    const parkedValues = (): unknown[] => this.parked.flatMap(([, , now]) => [now?.value, now?.get, now?.set]);
    clearParkedState();
    try {
      const evaluate = (): unknown[] => {
        this.state.load(() => this.evaluate(module));
        this.parked = parkedState();
        return [module.exports, ...parkedValues()];
      };
      this.heap.load(evaluate, () => hostObjects([...this.given, ...this.late.given.values()], parkedValues()));
      if (this.refusal) throw this.refusal;
    } catch (error) {
      if (this.refusal) throw this.takeRefusal();
      const place = this.placeOf(this.framesOf(error)[0]);
      const reason = isInputError(error)
        ? error.message
        : `the target failed while loading: ${error instanceof Error ? error : inspect(error)}`;
      throw new InputError(`${place}: ${reason}`, { cause: error });
    }
    this.requireInstrumented((module.exports.default as { instrument?: unknown } | undefined)?.instrument);
    this.requireMedium(module.exports.default as { medium?: unknown } | undefined);
    return module.exports;
  }

  private requireMedium(target: { medium?: unknown } | undefined): void {
    if (!target || (target.medium ?? 'pm') === (this.program.medium ?? 'pm')) return;
    const rule =
      "medium: 'files' or 'pm+files' must be written just so, in a file that imports afterimage, and only for such a target";
    throw new InputError(`${displayPath(this.program.root)}: ${rule}`);
  }

  /** A list that was put together where the instrumenter could not see it must not be ignored. */
  private requireInstrumented(packages: unknown): void {
    if (packages === undefined || this.system) return;
    if (Array.isArray(packages) && packages.every((name) => this.program.packages.includes(name))) return;
    const rule = 'instrument must be a list of string literals, written in the call that defines the target';
    throw new InputError(`${displayPath(this.program.root)}: ${rule}`);
  }

  private placeOf(frame: Frame | undefined): string {
    const { root } = this.program;
    return frame ? displayPlace(path.resolve(root, frame.file), frame.line, frame.column) : displayPath(root);
  }

  private refuse(reason: string, origin?: Error): InputError {
    const frame =
      this.framesOf(origin)[0] ??
      this.framesOf(deepError())[0] ??
      this.program.sites[this.paths.sitesOf(this.paths.current)[0]];
    this.refusal ??= new InputError(`${this.placeOf(frame)}: ${reason}`);
    this.fault ??= { kind: 'refused', message: reason, path: this.paths.current };
    return this.refusal;
  }

  private runOut(site: number): never {
    this.meter.fuel = 0;
    const where = this.paths.frame(site, 1);
    return this.stop('fuel', 'the target ran out of fuel in a loop or recursion that does not seem to end', where);
  }

  private stop(kind: Fault['kind'], message: string, where: number): never {
    this.fault ??= { kind, message, path: where };
    throw new Error(message);
  }
}
