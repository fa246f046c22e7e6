import type { Random } from '../../tracer/random.js';
import type { FaultName } from './report.js';
import type { MountedSystem, OptionValues } from './target.js';

/** One call on the system. The core itself mounts for the kind `mount`, and drops the system after `unmount`. */
export interface Operation {
  readonly kind: string;
  /** The workload goes on if this call fails, and the call may run out of space. Otherwise a failure ends it. */
  readonly mayFail?: boolean;
  /** Of the operation's calls that could go wrong in this way, the one with this number, from 1, does. */
  readonly fault?: { readonly kind: FaultName; readonly chance: number };
}

/** The core mounts the formatted device first, so `operations` does not start with a mount. */
export interface Workload<Op extends Operation = Operation> {
  readonly name: string;
  readonly operations: readonly Op[];
  /** Run on the target's small device, because the workload fills it. */
  readonly smallDevice?: boolean;
  /** It is run only to find operations, which are then run at the same time as others. */
  readonly isForOverlaps?: boolean;
  /** Set for a sequel, whose first mount is the recovery from a crash in `workload`, and gives `state`. */
  readonly after?: { readonly workload: Workload<Op>; readonly state: unknown };
}

/** Generated workloads, made one at a time so that a suite of any length takes no memory. */
export interface Suite<Op extends Operation = Operation> {
  readonly count: number;
  at(index: number): Workload<Op>;
  /** The names of the suites that it is made of, if any. Each is then checked as if it had been named. */
  readonly parts?: readonly string[];
}

/** What a generator may know of the target. */
export interface Capabilities {
  /** The names of the methods that the mounted system has. */
  readonly methods: ReadonlySet<string>;
  readonly smallDeviceSize: number;
}

export const OK = 'ok';
export const UNSUPPORTED = 'unsupported';
/** `OK`, `UNSUPPORTED` when the target lacks the call, or the name of the error that it returned. */
export type Outcome = string;

/** What `Domain.identify` says when a look gave nothing at all. */
export const NO_STATE = '';

/** How a state or a result is wrong. */
export interface Mismatch {
  /** The kind of difference, free of names and numbers, such as `size`. It goes into the finding's id. */
  readonly aspect: string;
  readonly message: string;
  readonly expected: string;
  readonly found: string;
  /** Whether the state would do if less had returned. Default: if the operation that the crash met had returned. */
  readonly isUndone?: boolean;
}

/** Applies operations to one mount of a system, and holds what the caller would, such as descriptors. */
export interface Session<Op extends Operation> {
  /** Returns an error that the domain knows as a result of the call. Anything else that is thrown passes through. */
  apply(operation: Op): Outcome;
  /** What the last call returned, in a domain whose reference model checks that. */
  readonly result?: unknown;
  /** One for a second thread, if this one cannot serve two calls at once. */
  forThread?(): Session<Op>;
}

/** The reference model, which sees every operation of a workload, mounts included. */
export interface ReferenceModel<Op extends Operation, State> {
  /** Applies an operation on which the target gave `outcome` and `result`, and says if either is wrong. */
  apply(operation: Op, outcome: Outcome, result?: unknown): Mismatch | undefined;
  /** Says if a live state differs from the model's. */
  compare(state: State): Mismatch | undefined;
  /** What it let pass that the report should tell of. Workloads share these, so they should be few. */
  readonly notes?: Iterable<string>;
}

export interface Guarantee {
  /** Whether this operation and all before it survive a crash once it has returned. */
  readonly durable: boolean;
  /** Whether a crash may cost room for good. */
  readonly leaks?: boolean;
}

/** How much an emptied system can hold, by what is counted, such as `{ bytes: 8192, files: 30 }`. */
export type Room = Readonly<Record<string, number>>;

/** Where a crash came in a workload. Operation 0 is the first mount. */
export interface CrashContext<Op extends Operation, State, G extends Guarantee> {
  readonly operations: readonly Op[];
  readonly outcomes: readonly Outcome[];
  /** The operation under way, or the one that has just returned. */
  readonly index: number;
  readonly returned: boolean;
  /** That of `operations[index]`. */
  readonly guarantee: G;
  /** The last operation that returned and is durable, or 0. It is `index` after a durable operation's return. */
  readonly lastDurable: number;
  /** In a sequel: the recovered state that the operations start from. */
  readonly start?: State;
  /** Set if the operation is an overlap of two. */
  readonly overlap?: OverlapMoment;
  /** The live state after an operation, from `lastDurable` to `index`. */
  stateAfter(index: number): State;
}

/** A live run of two operations, one after the other. */
export interface SerialOrder {
  readonly threads: readonly [number, number];
  /** By thread: how its operation ended, as `Domain.describeEnd` has it. */
  readonly ends: readonly [string, string];
  /** For a crash once `done` operations of the order have returned, in the one at `position`, which counts from 1. */
  contextOf(done: number, position: number): CrashContext<Operation, unknown, Guarantee>;
}

/** What had happened in an overlap by the time of a crash. */
export interface OverlapMoment {
  /** Those in which the operations could have come. */
  readonly orders: readonly SerialOrder[];
  /** By thread: how its operation had ended, if it had. */
  readonly ends: readonly [string | undefined, string | undefined];
}

/**
 * `before` and `after` say that an atomic operation which changes something visible was wholly undone or wholly done.
 * `allowed` is any other state within the guarantee.
 */
export type Judgement = 'before' | 'after' | 'allowed' | Mismatch;

/** The operation that a crash met. Operation 0 is the first mount. */
export interface Interruption<Op extends Operation> {
  readonly workload: Workload<Op>;
  readonly index: number;
}

/** How a run of a sequel went. It ends where the run did. */
export interface Course<State = unknown> {
  readonly outcomes: readonly Outcome[];
  readonly results: readonly unknown[];
  /** Before the first operation and after each, in a domain that has `compareSequel`. */
  readonly states: readonly State[];
}

/**
 * How a run with no crash comes to a sequel: by a clean remount; `live`, straight from the last operation that stored
 * anything; or `later`, which is the same with another clock and other random numbers.
 */
export type Approach = 'remounted' | 'live' | 'later';

/** The course of a sequel with no crash, from each state that the crash could have left. */
export type Controls<State = unknown> = (approach: Approach) => readonly Course<State>[];

/** What a domain that is made from a target's definition is told of the run. */
export interface DomainContext {
  readonly options: OptionValues;
  readonly seed: number;
  /** Whether the target's own source made this error with `new`, and not JavaScript, the device or a package. */
  isOwnError(error: unknown): boolean;
}

/** All that is particular to one kind of system, such as file systems. */
export interface Domain<
  System extends MountedSystem = MountedSystem,
  Op extends Operation = Operation,
  State = unknown,
  G extends Guarantee = Guarantee,
> {
  readonly name: string;
  /** For a domain made from a target's definition: JSON from which `domainNamed` gets its suites and text format. */
  readonly outline?: unknown;
  /** Methods without which a mounted system cannot be checked. */
  readonly requiredMethods: readonly string[];
  /** All that it may call. */
  readonly methods: readonly string[];
  readonly defaultWorkloads: readonly string[];
  /** The names that `suite` knows, for error messages. */
  readonly suiteNames: readonly string[];
  readonly defaultGuarantee: G;

  /** Throws an InputError if what a target's `guarantee` returned is not one. */
  validateGuarantee(value: unknown): G;
  /** What a report should say was left untested in such a system. */
  notes?(capabilities: Capabilities): readonly string[];

  /** Undefined if `name` is not a suite's, in which case it is taken as a path. */
  suite(name: string, capabilities: Capabilities): Suite<Op> | undefined;
  /** For `random:N`: a new workload, or a variation on one that reached something new. */
  randomWorkload(random: Random, capabilities: Capabilities, parent?: Workload<Op>): Omit<Workload<Op>, 'name'>;

  /** Whether a file in a folder is meant as a workload, even a malformed one, and is not a README or the like. */
  looksLikeWorkload(text: string, fileName: string): boolean;
  /** Throws an InputError that names `name`, the line and the cause. Most files hold one workload. */
  parse(text: string, name: string): readonly Workload<Op>[];
  /** Text that `parse` reads back as the same operations. Any subsequence of a workload's operations has one. */
  print(workload: Workload<Op>): string;
  /** One line, for people. */
  describe(operation: Op): string;
  /** For shrinking: smaller forms of an operation that has parts, the boldest cuts first. */
  simplerThan?(operation: Op): Iterable<Op>;

  /** `reference` is the run's, if it has one, for a model that is the target's own code and must run as that does. */
  session(system: System, reference?: ReferenceModel<Op, State>): Session<Op>;
  referenceModel(workload: Workload<Op>): ReferenceModel<Op, State>;

  /**
   * Reads everything that users can see. The workload says what to ask for where a system cannot list what it holds.
   * The result shares no memory with the device.
   */
  observe(system: System, workload: Workload<Op>): State;
  /** A state as lines of text, for people. */
  render(state: State): string[];
  /**
   * For a domain in which the target says what its state is: a text that only equal states share, or `NO_STATE`. A run
   * in which it never changes is then not passed in silence.
   */
  identify?(state: State): string;
  judge(recovered: State, context: CrashContext<Op, State, G>): Judgement;
  /** Whether a state is what some of the operations since `lastDurable` make, each whole. Default: if `judge` allows it. */
  isMerelyUndone?(recovered: State, context: CrashContext<Op, State, G>): boolean;
  /** The `write` check: uses a recovered system, whose state was `state`, and says if that goes wrong. */
  probe(system: System, state: State, workload: Workload<Op>): Mismatch | undefined;
  /**
   * A text for all that `observe` and `probe` take from a workload. With it, an image that has passed the `write` check, or
   * a sequel, is not put through the same one again.
   */
  outlookOf?(workload: Workload<Op>): string;
  /**
   * A few operations to go on with from a recovered state, without mounts. They should change what `interrupted` was
   * changing, and must all succeed, unless they may fail.
   */
  sequel(state: State, interrupted: Interruption<Op>, capabilities: Capabilities): readonly Op[];
  /**
   * For a domain with no model of its own: says if a sequel went otherwise than it does with no crash. Every image then
   * gets a sequel. Default: no call may be declined that succeeds after a clean remount.
   */
  compareSequel?(
    sequel: Workload<Op>,
    lived: Course<State>,
    controls: Controls<State>,
    guarantee: G,
  ): Mismatch | undefined;
  /** For `threads`: the calls to run at the same time as one that meets the state `before`. Default: only the next. */
  partners?(operation: Op, before: State, capabilities: Capabilities): readonly Op[];
  /** For `threads`: completes "get 1 ...". Calls whose texts are equal went alike. Default: by the outcome alone. */
  describeEnd?(operation: Op, outcome: Outcome, result: unknown): string;
  /** The `leak` check: empties a system on the small device and fills it. Undefined if it does not fill. */
  room?(system: System, state: State, capabilities: Capabilities): Room | undefined;
  /** Default: what the guarantee's `leaks` says. */
  allowsLeaks?(guarantee: G): boolean;
}
