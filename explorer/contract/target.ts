import type { Exemption } from '../../annotations/exemption.js';
import { InputError } from '../../annotations/input-error.js';
import type { Mechanism } from '../../annotations/mechanism.js';
import type { Pm } from '../../annotations/pm.js';

export type OptionValue = boolean | number | string;
export type OptionValues = Readonly<Record<string, OptionValue>>;

/** Something that `--option KEY=VALUE` can set. */
export interface OptionSpec<Value extends OptionValue> {
  readonly default: Value;
  readonly description: string;
  /** The values that are allowed. Without it, any of the default's type is. */
  readonly choices?: readonly Value[];
}

/** What a target gets from the outside, beside its device. */
export interface Environment<Options = OptionValues> {
  readonly options: Options;
  /** Seconds. Constant within an operation, later in each one, and later still at each recovery. */
  now(): number;
  /** Reports that something is wrong, like a kernel's error log. Any call fails the check under way. */
  logError(message: string): void;
}

/** What a mounted system of any domain may offer. */
export interface MountedSystem {
  /** A clean shutdown. Everything must be durable when it returns. */
  unmount?(): void;
  /** One deterministic step of background work, such as a persister's pass. Workloads schedule it. */
  background?(): void;
  /**
   * Whether the byte at `address` means anything to this system. Say no for free blocks, free slots and slack:
   * `unprotected-store` ignores them. Without this, that check is not made.
   */
  owns?(address: number): boolean;
  /** Checks the system's own invariants on a recovered image, and throws or logs an error if one is broken. */
  audit?(): void;
}

type Awaitable<Value> = Value | PromiseLike<Value>;

type Nothing = ReturnType<() => void>;

type AsyncResult<Result> =
  Result extends Iterable<infer Item>
    ? Result extends { readonly length: number }
      ? Result
      : Result | AsyncIterable<Item>
    : Async<Result>;

type AsyncMember<Member> = Member extends (...args: infer Args) => infer Result
  ? (...args: Args) => [Result] extends [Nothing] ? void : Awaitable<AsyncResult<Result>>
  : Member;

/** A system any of whose methods may be async. A domain sees only the synchronous one: the engine does the waiting. */
export type Async<System> = { [Key in keyof System]: AsyncMember<System[Key]> };

/** What `mount` may return. In an object literal, `this` has the methods as the domain declares them. */
export type Mounted<System> = Awaitable<Async<System> & ThisType<System>>;

/** A value, or a function of the options that gives it. */
export type Configurable<Options, Value> = Value | ((options: Options) => Value);

/** The keys that do not depend on the medium. */
export interface CommonDefinition<Operation, Guarantee, Options> {
  readonly name: string;
  readonly description?: string;
  readonly options?: { readonly [K in keyof Options]: OptionSpec<Options[K] & OptionValue> };
  /** With 2, two operations may overlap. Default: 1. */
  readonly threads?: 1 | 2;
  /** How many loop turns and calls one mount, operation or look may take. Default: 10 million. */
  readonly fuel?: number;
  /** Whether a crash can meet `format`. Say no if a device whose format was cut short is never mounted. Default: true. */
  readonly crashesInFormat?: boolean;
  /** The workloads to run when none is named. Default: those of the domain. */
  readonly workloads?: readonly string[];
  /** npm packages whose writes to the device are to be traced too. Must be a list of string literals. */
  readonly instrument?: readonly string[];
  readonly mechanisms?: Configurable<Options, readonly Mechanism[]>;
  readonly exemptions?: Configurable<Options, readonly Exemption[]>;
  /** What holds if a crash meets this operation. Default: it is atomic, and durable on return. */
  guarantee?(operation: Operation, options: Options): Guarantee;
}

export interface PmDefinition<System, Operation, Guarantee, Options>
  extends CommonDefinition<Operation, Guarantee, Options> {
  /** What the system keeps its data on: `pm`, the default, or `files`. */
  readonly medium?: 'pm';
  /** The persistency model to check under when `--model` is not given. Default: `x86`. */
  readonly model?: 'x86' | 'eadr';
  /** Bytes, a multiple of 64. */
  readonly deviceSize: Configurable<Options, number>;
  /** The size for workloads that fill the device. Smaller is quicker. Default: `deviceSize`. */
  readonly smallDeviceSize?: Configurable<Options, number>;
  /** The widest aligned store that cannot tear. Default: 8. */
  readonly atomicWriteBytes?: 8 | 16;
  /** Makes an empty system on a device of zeros. It may be async. */
  format(pm: Pm, environment: Environment<Options>): void;
  /** Mounts the device, recovering it first if need be. It may be async. */
  mount(pm: Pm, environment: Environment<Options>): System;
}

export interface FilesDefinition<System, Operation, Guarantee, Options>
  extends CommonDefinition<Operation, Guarantee, Options> {
  readonly medium: 'files';
  /** The persistency model to check under when `--model` is not given. Default: `posix`. */
  readonly model?: 'posix' | 'ext4' | 'xfs' | 'btrfs' | 'kill';
  /** Fills the empty directory with what is there, durably, before the first mount. It may be async. */
  format?(directory: string, environment: Environment<Options>): void;
  /** Opens the system, recovering it first if need be. It may be async. */
  mount(directory: string, environment: Environment<Options>): System;
}

/** What a target on both media gets beside its device. */
export interface MixedEnvironment<Options = OptionValues> extends Environment<Options> {
  /** The folder for its files. */
  readonly directory: string;
}

export interface MixedDefinition<System, Operation, Guarantee, Options>
  extends Omit<PmDefinition<System, Operation, Guarantee, Options>, 'medium' | 'format' | 'mount'> {
  readonly medium: 'pm+files';
  format(pm: Pm, environment: MixedEnvironment<Options>): void;
  mount(pm: Pm, environment: MixedEnvironment<Options>): System;
}

export type TargetDefinition<System, Operation, Guarantee, Options> =
  | PmDefinition<System, Operation, Guarantee, Options>
  | MixedDefinition<System, Operation, Guarantee, Options>
  | FilesDefinition<System, Operation, Guarantee, Options>;

/** What a target's file exports by default, with the types of its domain erased. */
export interface Target extends Omit<PmDefinition<MountedSystem, unknown, unknown, OptionValues>, 'medium' | 'model'> {
  readonly medium?: 'pm' | 'files' | 'pm+files';
  readonly model?: string;
  readonly domain: string;
}

const PM_ONLY = ['deviceSize', 'smallDeviceSize', 'atomicWriteBytes', 'exemptions', 'owns'];

export function requireSupported(definition: object): void {
  const { medium = 'pm', threads } = Object(definition);
  if (!['pm', 'files', 'pm+files'].includes(medium)) throw new InputError("medium must be 'pm', 'files' or 'pm+files'");
  const stranger = medium === 'files' && PM_ONLY.find((key) => Object(definition)[key] !== undefined);
  if (stranger) throw new InputError(`${stranger} is for persistent memory, and has no meaning with medium: 'files'`);
  if (![undefined, 1, 2].includes(threads)) throw new InputError('threads must be 1 or 2');
}

export function defineTarget(domain: string, definition: object): Target {
  requireSupported(definition);
  const { medium, format }: Partial<Target> = Object(definition);
  const blank = medium === 'files' && format === undefined && { format: () => {} };
  return Object.freeze({ ...definition, ...blank, domain }) as object as Target;
}
