import type { Pm } from '../../../annotations/pm.js';
import type { Configurable, Environment, MixedEnvironment, OptionValues, PmDefinition } from '../../contract/target.js';

type Awaitable<Value> = Value | PromiseLike<Value>;

/** What holds if a crash meets an operation. */
export interface SystemGuarantee {
  /** Whether this operation and all before it survive a crash once it has returned. Default: true. */
  readonly durable?: boolean;
  /** Whether a crash leaves it whole or undone. If not, any state that meets the invariant will do. Default: true. */
  readonly atomic?: boolean;
  /** Whether each key of the state, an object, a Map or a Set, goes back on its own. Default: false, all go together. */
  readonly perKey?: boolean;
  /** Whether a crash may cost room for good, so that later calls are refused sooner. Default: false. */
  readonly leaks?: boolean;
}

/** A fast-check arbitrary, as far as it matters here. */
interface Arbitrary<Value> {
  generate(random: never, bias: undefined): { readonly value: Value };
}

/** The arguments of a call, from what was inferred of `args`. */
type Arguments<Call> = (
  unknown extends Call
    ? []
    : Call extends readonly unknown[]
      ? [...Call]
      : [Call]
) extends infer List extends readonly unknown[]
  ? List
  : never;

interface SystemOperation<System, Call> {
  /** The calls to try, each as a list of arguments, or a fast-check arbitrary of one. Default: one call with none. */
  readonly args?: readonly (Call & (readonly unknown[] | []))[] | Arbitrary<Call>;
  /** What it returns is its result. An error that it throws on purpose is a refusal, which is a result too. */
  run(system: System, ...args: Arguments<Call>): unknown;
  /** As the system's `varies`, for this operation alone. */
  readonly varies?: boolean;
}

/** What a reference model says of a call. A part that is left out is unchanged or, for the result, not compared. */
export interface Step<State> {
  readonly state?: State;
  readonly result?: unknown;
}

interface Reference<State, Calls, Options> {
  /** The state of a new system. */
  readonly initial: Configurable<Options, State>;
  /** Each gets a copy of the state, which it may change, and throws if the call must be refused. */
  readonly operations: {
    readonly [Name in keyof Calls]: (
      state: State,
      ...args: Arguments<Calls[Name]>
    ) => Awaitable<Step<State> | ReturnType<() => void>>;
  };
}

type Surroundings<Medium, Options> = Medium extends 'pm+files' ? MixedEnvironment<Options> : Environment<Options>;
type Device<Medium> = Medium extends 'files' ? string : Pm;

export interface SystemDefinition<System, State, Calls, Options, Medium = 'pm'>
  extends Omit<
    PmDefinition<unknown, unknown, unknown, Options>,
    'medium' | 'model' | 'deviceSize' | 'smallDeviceSize' | 'guarantee' | 'format' | 'mount'
  > {
  /** What the system keeps its data on: `pm`, the default, `files`, or `pm+files`. */
  readonly medium?: Medium;
  /** The persistency model to check under when `--model` is not given. Default: `x86`, or `posix` on files. */
  readonly model?: Medium extends 'files' ? 'posix' | 'ext4' | 'xfs' | 'btrfs' | 'kill' : 'x86' | 'eadr';
  /** Bytes, a multiple of 64. Needed on `pm`. */
  readonly deviceSize?: Configurable<Options, number>;
  /** Makes an empty system on a device of zeros, or in an empty directory. Default: that is one already. */
  format?(device: Device<Medium>, environment: Surroundings<Medium, Options>): unknown;
  /** Opens the system, recovering it first if need be. The other functions get what it returns. */
  mount(device: Device<Medium>, environment: Surroundings<Medium, Options>): System;
  /** A clean shutdown. Everything must be durable when it returns. */
  unmount?(system: NoInfer<Awaited<System>>): unknown;
  readonly operations: { readonly [Name in keyof Calls]: SystemOperation<NoInfer<Awaited<System>>, Calls[Name]> };
  /** All that users can see, as plain data. It is copied, and compared deeply. */
  observe(system: NoInfer<Awaited<System>>): State;
  /** What holds of every state. It fails by returning false or a sentence, or by throwing. */
  invariant?(state: NoInfer<Awaited<State>>): Awaitable<boolean | string | ReturnType<() => void>>;
  /** Says what each call must do, with no crash at all and after one. */
  readonly reference?: NoInfer<Reference<Awaited<State>, Calls, Options>>;
  /** `kind` is the operation's name, or on files `unmount`. Default: it is atomic, and durable on return. */
  guarantee?(
    operation: { readonly kind: NoInfer<(keyof Calls & string) | (Medium extends 'files' ? 'unmount' : never)> },
    options: Options,
  ): SystemGuarantee | undefined;
  /**
   * Whether operations may rightly go otherwise after a recovery than with no crash. Default: only in what they make
   * up for a new entry, such as its id or its address.
   */
  readonly varies?: boolean;
  /** Whether an error from an operation is a refusal, and not a bug. Default: if it was thrown on purpose. */
  isRefusal?(error: unknown): boolean;
  /** Whether the byte at `address` means anything to the system. Without this, `unprotected-store` is not checked. */
  owns?(system: NoInfer<Awaited<System>>, address: number): Awaitable<boolean>;
  /** Checks the system's insides on a recovered image, and throws if they are broken. */
  audit?(system: NoInfer<Awaited<System>>): unknown;
}

/** A definition with its types erased. */
export type AnyDefinition = SystemDefinition<unknown, unknown, Record<string, readonly unknown[]>, OptionValues>;
