import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { runInThisContext } from 'node:vm';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { offsetOf, sourcePath } from '../place.js';
import { type Program, TOP_LEVEL } from '../program.js';

/** A place in a target's own source. */
export interface Frame {
  /** `SourceFile.path` of its file. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly function: string;
}

export type ModuleFunction = (module: { exports: Record<string, unknown> }) => void;

/** The bundler splits an async function in two, and the frame after its helper's is that of the outer half. */
const ASYNC_WRAPPER = /^\s+at __async\d* .*\n.*$/gm;
const DEEP_STACK = 200;

/** An error whose stack has the target's own frames, however deep in a package the call is. */
export function deepError(): Error {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = DEEP_STACK;
  const error = new Error();
  Error.stackTraceLimit = limit;
  return error;
}

interface RawSourceMap {
  readonly sources: readonly string[];
  readonly mappings: string;
}

/** A program's code in this thread, and the way back from its stack traces to the source. */
export class Script {
  private readonly name: string;
  private map: TraceMap | undefined;

  constructor(private readonly program: Program) {
    this.name = `afterimage-program-${program.digest}.js`;
  }

  /** Returns a function that evaluates the bundle's modules, with `variables` in scope. */
  compile(variables: Readonly<Record<string, unknown>>, debug: boolean): ModuleFunction {
    // The head is one line, which `sourceMap` allows for.
    const head = `(${Object.keys(variables).join(', ')}) => { 'use strict'; return (module, exports = module.exports) => {`;
    const text = `${head}\n${this.program.code}\n}; }`;
    const values = Object.values(variables);
    if (!debug) return runInThisContext(text, { filename: this.name })(...values);
    // Node applies source maps to what `eval` compiles, but not to a `vm` script.
    process.setSourceMapsEnabled(true);
    const map = Buffer.from(JSON.stringify(this.sourceMapForDebugger())).toString('base64');
    const comments = `//# sourceURL=${this.name}\n//# sourceMappingURL=data:application/json;base64,${map}`;
    return runInThisContext('eval')(`${text}\n${comments}`)(...values);
  }

  private sourceMap(): RawSourceMap {
    const map = JSON.parse(this.program.sourceMap) as RawSourceMap;
    return { ...map, mappings: `;${map.mappings}` };
  }

  private sourceMapForDebugger(): object {
    const { root, files } = this.program;
    const map = this.sourceMap();
    const paths = map.sources.map((source) => decodeURIComponent(source));
    return {
      ...map,
      sources: paths.map((file) => pathToFileURL(path.resolve(root, file)).href),
      sourcesContent: paths.map((file) => files.find((known) => known.path === file)?.text ?? null),
    };
  }

  private frameAt(file: string, line: number, column: number): Frame | undefined {
    const index = this.program.files.findIndex((known) => known.path === file);
    if (index < 0) return undefined;
    const offset = offsetOf(this.program.files[index].text, line, column) ?? -1;
    const span = this.program.functions[index].findLast(({ start, end }) => start <= offset && offset < end);
    return { file, line, column, function: span?.name ?? TOP_LEVEL };
  }

  private frameOf(stackLine: string): Frame | undefined {
    const match = /^\s+at (?:.*? \()?(.+):(\d+):(\d+)\)?$/.exec(stackLine);
    if (!match) return undefined;
    const [where, line, column] = [match[1], Number(match[2]), Number(match[3])];
    if (!where.endsWith(this.name)) {
      // Node has applied the source map already.
      const file = where.startsWith('file:') ? fileURLToPath(where) : where;
      return path.isAbsolute(file) ? this.frameAt(sourcePath(this.program.root, file), line, column) : undefined;
    }
    this.map ??= new TraceMap(JSON.stringify(this.sourceMap()));
    const original = originalPositionFor(this.map, { line, column: column - 1 });
    if (original.source === null) return undefined;
    return this.frameAt(decodeURIComponent(original.source), original.line, original.column + 1);
  }

  framesOf(error: unknown): Frame[] {
    const stack = (error as Partial<Error> | null | undefined)?.stack;
    if (typeof stack !== 'string') return [];
    const lines = stack.replace(ASYNC_WRAPPER, '').split('\n');
    return lines.flatMap((line) => this.frameOf(line) ?? []);
  }
}
