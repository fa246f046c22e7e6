import { join, relative } from 'node:path';
import { InputError, isInputError } from '../../annotations/input-error.js';
import type { Program } from '../../instrument/program.js';
import type { Fault, Runtime } from '../../instrument/runtime.js';
import type { Frame } from '../contract/report.js';

/** The target threw, logged an error, ran out of fuel, waited for ever or tried to end the process. */
export class TargetFault {
  constructor(
    readonly kind: Fault['kind'] | 'threw' | 'overflow',
    readonly message: string,
    /** Innermost first, with files as `SourceFile.path`. A function, as reading a stack is slow. */
    readonly frames: () => readonly Frame[],
  ) {}

  /** Completes "the mount ..." or "rename ...". */
  get description(): string {
    switch (this.kind) {
      case 'threw':
        return `throws ${this.message}`;
      case 'logged':
        return `logs an error: ${this.message}`;
      case 'fuel':
        return 'does not end: it ran out of fuel';
      case 'exit':
        return `tries to end the process: ${this.message}`;
      default:
        return this.message;
    }
  }
}

export function framesOfPath(program: Program, runtime: Runtime, path: number): Frame[] {
  return runtime.paths.sitesOf(path).map((index) => {
    const site = program.sites[index];
    return { file: site.file, line: site.line, column: site.column, function: site.function };
  });
}

/** A path of the program as people should see it: from `cwd` if it lies within it. */
export function displayPath(root: string, file: string, cwd: string = process.cwd()): string {
  const absolute = join(root, file);
  const fromCwd = relative(cwd, absolute);
  return (fromCwd.startsWith('..') ? absolute : fromCwd).replaceAll('\\', '/');
}

export function placeOf(program: Program, frame: Frame | undefined): string {
  return frame ? `${displayPath(program.root, frame.file)}:${frame.line}:${frame.column}: ` : '';
}

function textOf(thrown: unknown): string {
  try {
    return thrown instanceof Error ? `${thrown.name}: ${thrown.message}` : String(thrown);
  } catch {
    return 'a value that cannot be printed';
  }
}

function withPlace(program: Program, runtime: Runtime, error: InputError): InputError {
  return new InputError(placeOf(program, runtime.framesOf(error)[0]) + error.message);
}

/** A sentence for each place at which the mount that was last called has left a promise or a timer pending. */
export function describePendingWork(program: Program, runtime: Runtime, when: string): string[] {
  const sentences = new Map<string, string>();
  for (const { what, path } of runtime.time.pendingWork) {
    const [frame] = framesOfPath(program, runtime, path);
    const place = frame ? `at ${displayPath(program.root, frame.file)}:${frame.line}` : 'in a package';
    if (!sentences.has(place)) sentences.set(place, `${what} ${place} was still pending when ${when}`);
  }
  return [...sentences.values()];
}

/** What to throw for a call into the target that went wrong. The runtime's own record outranks what was thrown. */
export function faultOf(program: Program, runtime: Runtime, thrown: unknown): TargetFault | InputError {
  const refusal = runtime.takeRefusal();
  if (refusal) return refusal;
  const { fault } = runtime;
  if (fault?.kind === 'uncaught' || fault?.kind === 'unhandled') {
    const { error, path } = fault;
    if (isInputError(error)) return withPlace(program, runtime, error);
    return new TargetFault(fault.kind, `${fault.message}: ${textOf(error)}`, () => {
      const frames = runtime.framesOf(error);
      return frames.length > 0 ? frames : framesOfPath(program, runtime, path);
    });
  }
  if (fault) return new TargetFault(fault.kind, fault.message, () => framesOfPath(program, runtime, fault.path));
  if (isInputError(thrown)) return withPlace(program, runtime, thrown);
  return new TargetFault('threw', textOf(thrown), () => runtime.framesOf(thrown));
}
