import { userInfo } from 'node:os';
import type { Attachment } from '../../../tracer/files/kernel/attachment.js';
import { CallFailure } from '../../../tracer/files/kernel/errors.js';
import { Kernel } from '../../../tracer/files/kernel/kernel.js';
import type { Caller } from '../../../tracer/files/kernel/volume.js';
import type { Random } from '../../../tracer/random.js';
import { USE_CHECK_COMMAND, usesAddon } from '../../refusals.js';
import { shown } from './arguments.js';
import { codeOf, systemError } from './errors.js';

/**
 * One of Node's calls, written once for all its forms. It checks its arguments, and then yields before each system
 * call, where the asynchronous forms let other work run. It may also yield a promise, and gets its value.
 */
export type Steps<Result> = Generator<PromiseLike<unknown> | undefined, Result, unknown>;
export type Operation = (system: System, ...args: unknown[]) => Steps<unknown>;

export interface Machine {
  attachment(): Attachment;
  nowMs(): number;
  random(): Random;
  refuse(reason: string): never;
  print(bytes: Uint8Array): void;
}

/** Above Linux's limit, so that no real process has one. */
const FIRST_PID = 5_000_000;
/** A prime, so that times which differ by round numbers give different ids. */
const PID_COUNT = 999_983;

/** The operating system, as the target's process has it until the next crash or mount. */
export class System implements Caller {
  /** The call of Node's that is under way. */
  call = '';
  /** Whether that is a synchronous form, some of which fail in other ways. */
  isSync = false;
  readonly uid: number = process.getuid?.() ?? userInfo().uid;
  readonly gid: number = process.getgid?.() ?? userInfo().gid;
  /** Whether the process has asked for its id or used a file, so that what it holds is good for no other. */
  wasUsed = false;
  /** Whether any process has been shown the times of a file. Until then, they can make no difference. */
  hasShownTimes = false;
  private ownKernel: Kernel | undefined;
  private ownPid = FIRST_PID;

  constructor(readonly machine: Machine) {}

  get kernel(): Kernel {
    this.wasUsed = true;
    this.ownKernel ??= new Kernel(this);
    return this.ownKernel;
  }

  get pid(): number {
    this.wasUsed = true;
    return this.ownPid;
  }

  /** The id follows from the time, and so not from the order in which crash states are tried. */
  startProcess(nowMs: number): void {
    this.ownKernel = undefined;
    this.ownPid = FIRST_PID + (Math.floor(nowMs / 1000) % PID_COUNT);
    this.wasUsed = false;
  }

  /** As `Kernel.stateHash`. Asking does not count as a use. */
  stateHash(): number | undefined {
    this.ownKernel ??= new Kernel(this);
    return this.ownKernel.stateHash(this.hasShownTimes);
  }

  attachment(): Attachment {
    return this.machine.attachment();
  }

  nowMs(): number {
    return this.machine.nowMs();
  }

  callName(): string {
    return this.call;
  }

  print(bytes: Uint8Array): void {
    this.machine.print(bytes);
  }

  refuseWrite(path: string): never {
    return this.machine.refuse(
      `the target writes outside its directory (${this.call} on ${JSON.stringify(shown(path))}), where no crash is ` +
        `simulated. Keep its files in the directory that mount is given or, ${USE_CHECK_COMMAND}`,
    );
  }

  refuseCall(call: string): never {
    return this.machine.refuse(`the target calls ${call}, which has no form in memory; ${USE_CHECK_COMMAND}`);
  }

  refuseAddon(file: string): never {
    return this.machine.refuse(`${usesAddon(file)}; ${USE_CHECK_COMMAND}`);
  }

  /** A system call, at once. The paths are for its error. */
  perform<Result>(syscall: string, action: (kernel: Kernel) => Result, path?: string, dest?: string): Result {
    try {
      return action(this.kernel);
    } catch (error) {
      if (!(error instanceof CallFailure)) throw error;
      throw systemError(error.code, syscall, path && shown(path), dest && shown(dest));
    }
  }

  /** A system call, as a step. */
  *step<Result>(syscall: string, action: (kernel: Kernel) => Result, path?: string, dest?: string): Steps<Result> {
    yield;
    return this.perform(syscall, action, path, dest);
  }

  /** The code that it fails with, if it does. */
  failureOf(action: (kernel: Kernel) => unknown): string | undefined {
    try {
      action(this.kernel);
      return undefined;
    } catch (error) {
      if (error instanceof CallFailure) return error.code;
      throw error;
    }
  }

  /** Undefined if it fails, which is then quick. */
  attempt<Result>(action: (kernel: Kernel) => Result): Result | undefined {
    try {
      return action(this.kernel);
    } catch (error) {
      if (error instanceof CallFailure) return undefined;
      throw error;
    }
  }
}

/** Undefined if the steps fail with one of `codes`. */
export function* unless<Result>(codes: readonly string[], steps: Steps<Result>): Steps<Result | undefined> {
  try {
    return yield* steps;
  } catch (error) {
    if (codes.includes(codeOf(error) ?? '')) return undefined;
    throw error;
  }
}
