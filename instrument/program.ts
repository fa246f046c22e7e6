import type { Site, SourceFile } from '../tracer/site.js';

/** Stands for the function of code that is in none. */
export const TOP_LEVEL = '<module>';

/** The text of a function, as offsets into its file. */
export interface FunctionSpan {
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

/**
 * How to tell that module-level state has changed.
 * - `data`: by comparing the values that top-level bindings lead to.
 * - `reflective`: likewise, but the code may also add properties to functions or hide them from enumeration.
 * - `restorable`: there is no need, as the bundle shows all that it takes to put it back.
 * - `opaque`: there is no way, so it counts as always changed.
 */
export type ModuleState = 'data' | 'reflective' | 'restorable' | 'opaque';

/** What a program is instrumented for: writes to memory, or calls of `node:fs`. */
export type MediumName = 'pm' | 'files' | 'pm+files';

/** Code whose runs are counted. */
export interface Branch extends Pick<Site, 'file' | 'line' | 'column' | 'function'> {
  /** A function's `entry`; a `block` of statements; or a `minor` one, which is an operand or only complains. */
  readonly kind: 'entry' | 'block' | 'minor';
  /** The number of its function's entry. */
  readonly entry: number;
}

/** A target, instrumented and bundled. Plain data, so that it can be cached and sent to workers. */
export interface Program {
  /** Changes whenever any source, patch or instrumenting choice does, but not with the folder's location. */
  readonly digest: string;
  /** The absolute path of the folder that `files` and `sites` are relative to. */
  readonly root: string;
  /** Indexed by site number. */
  readonly sites: readonly Site[];
  /** Indexed as `Runtime.hits` is. */
  readonly branches: readonly Branch[];
  /** Every file that was instrumented. */
  readonly files: readonly SourceFile[];
  /** For each of `files`, its named functions, outer ones first. */
  readonly functions: readonly (readonly FunctionSpan[])[];
  /** The npm packages that the target asked to have instrumented. */
  readonly packages: readonly string[];
  /** PM, if it is left out. */
  readonly medium?: MediumName;
  readonly moduleState: ModuleState;
  /** Whether its device hears of all that it reads there. */
  readonly showsReads?: boolean;
  /** False if it surely has no promises and no timers, so that calls into it need no event loop. */
  readonly mayWait: boolean;
  /** Whether it was bundled without tracing and fuel. */
  readonly plain: boolean;
  /** A CommonJS module, whose free variables are the hooks. */
  readonly code: string;
  /** From `code` to the sources, as JSON. */
  readonly sourceMap: string;
}

/** Text to add to a source file. */
export interface Insertion {
  /** `SourceFile.path` of the file. */
  readonly file: string;
  /** From 1, in the file as patched and before any other insertion. */
  readonly line: number;
  /** From 1. */
  readonly column: number;
  readonly text: string;
}

/** JavaScript to put around a node of a source file, which neither the type checker nor the instrumenter sees. */
export interface Splice {
  /** `SourceFile.path` of the file. */
  readonly file: string;
  /** Offsets into `SourceFile.text`. */
  readonly start: number;
  readonly end: number;
  readonly before: string;
  readonly after: string;
  /** Whether the node, which must then be a token, is left out. */
  readonly replaces: boolean;
}

export interface InstrumentRequest {
  /** The absolute path of the target's file. */
  readonly entry: string;
  readonly patchFile?: string;
  /** Made after the patch. */
  readonly insertions?: readonly Insertion[];
  readonly splices?: readonly Splice[];
  /** Leaves out tracing and fuel. */
  readonly plain?: boolean;
}
