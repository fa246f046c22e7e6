import { offsetOf } from '../../instrument/place.js';
import type { Program } from '../../instrument/program.js';
import type { Runtime } from '../../instrument/runtime.js';

const MAKES_ERROR = /^(throw\s+)?(new\s+)?\w*Error\s*\(/;

/** Tells `throw new RangeError('full')` from an index out of range, by the source at the top of the error's stack. */
export function isOwnError(program: Program, runtime: Runtime, error: unknown): boolean {
  const [frame] = runtime.framesOf(error);
  const text = frame && program.files.find(({ path }) => path === frame.file)?.text;
  const offset = text ? offsetOf(text, frame.line, frame.column) : undefined;
  return offset !== undefined && MAKES_ERROR.test(text?.slice(offset, offset + 80) ?? '');
}
