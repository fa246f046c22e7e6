import { realpathSync } from 'node:fs';
import { InputError } from '../annotations/input-error.js';
import { readBugPatch } from './bug-note.js';
import { readCached, writeCached } from './cache.js';
import { hashOf, Inputs, readText } from './inputs.js';
import { instrumenterVersion } from './installation.js';
import { displayPath } from './place.js';
import type { InstrumentRequest, Program } from './program.js';

/** Compiles a target into a program that `Runtime` can run, or takes it from the cache. */
export async function instrumentTarget(request: InstrumentRequest): Promise<Program> {
  if (readText(request.entry) === undefined) throw new InputError(`cannot read ${displayPath(request.entry)}`);
  const job = {
    entry: realpathSync(request.entry),
    patch: request.patchFile === undefined ? undefined : readBugPatch(request.patchFile),
    insertions: request.insertions ?? [],
    splices: request.splices,
    plain: request.plain ?? false,
  };
  const key = hashOf(instrumenterVersion(), JSON.stringify(job));
  const cached = readCached(key);
  if (cached) return cached;

  // Loading the compiler takes longer than a small check does.
  const { buildProgram } = await import('./compile/build.js');
  const inputs = new Inputs();
  const program = await buildProgram(job, inputs);
  writeCached(key, { fingerprints: inputs.fingerprints, program });
  return program;
}
