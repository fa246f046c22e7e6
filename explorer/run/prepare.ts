import { basename, dirname } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { InputError } from '../../annotations/input-error.js';
import { readBugNote } from '../../instrument/bug-note.js';
import { instrumentTarget } from '../../instrument/instrument.js';
import type { Program } from '../../instrument/program.js';
import { FAULTS, MODELS, SEVERITIES, STRATEGIES } from '../contract/report.js';
import type { CheckRequest } from '../contract/request.js';
import { suggest } from '../contract/suggest.js';
import type { Setup, Sources } from '../execution/setup.js';
import { isExhaustive } from '../plans/planner.js';
import { findBug, findTarget } from './catalog.js';

const MAX_SHARDS = 4096;
const MAX_JOBS = 256;
const MAX_RECOVERY_DEPTH = 8;
const SIGNAL_DELAY_MS = 20;

function requireChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value !== undefined && !choices.includes(value)) {
    throw new InputError(`unknown ${name} "${value}"; ${suggest(String(value), choices)}`);
  }
}

function requireWhole(name: string, value: number | undefined, least: number, most: number): void {
  if (value !== undefined && !(Number.isInteger(value) && value >= least && value <= most)) {
    throw new InputError(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
  }
}

/** The library's callers may have no type checker, and a misspelt strategy must not pass as the default. */
export function validate(request: CheckRequest): void {
  if (typeof request.target !== 'string' || request.target === '') throw new InputError('no target was named');
  if (request.workloads !== undefined && !Array.isArray(request.workloads))
    throw new InputError('workloads must be a list');
  requireChoice('strategy', request.strategy, STRATEGIES);
  requireChoice('model', request.model, MODELS);
  if (request.faults !== undefined && !Array.isArray(request.faults)) throw new InputError('faults must be a list');
  for (const fault of request.faults ?? []) requireChoice('fault', fault, FAULTS);
  requireChoice('severity', request.failOn, SEVERITIES);
  requireWhole('the number of jobs', request.jobs, 1, MAX_JOBS);
  requireWhole('the recovery depth', request.recoveryDepth, 0, MAX_RECOVERY_DEPTH);
  requireWhole('the bound on states', request.maxStates, 1, 2 ** 31 - 1);
  requireWhole('the number of shards', request.shard?.count, 1, MAX_SHARDS);
  requireWhole('the shard', request.shard?.index, 1, request.shard?.count ?? 1);
  requireWhole('the seed', request.seed, 0, 2 ** 32 - 1);
  if (request.timeout !== undefined && !(request.timeout > 0)) throw new InputError('the timeout must be above 0');
}

export function sourcesOf(request: CheckRequest): Sources {
  validate(request);
  const entry = findTarget(request.target, request.cwd ?? process.cwd());
  return { entry, patchFile: request.bug === undefined ? undefined : findBug(entry, request.bug) };
}

/** Ctrl-C reaches the bundler's process too, which fails the compile. The run then reports on an empty program. */
async function compileUnlessAborted(sources: Sources, signal: AbortSignal | undefined): Promise<Program> {
  try {
    signal?.throwIfAborted();
    return await instrumentTarget(sources);
  } catch (error) {
    // The bundler's end may be heard of before our own signal is.
    if (signal) await setTimeout(SIGNAL_DELAY_MS);
    if (!signal?.aborted) throw error;
    const nothing = { sites: [], branches: [], files: [], functions: [], packages: [], code: '', sourceMap: '' };
    return { ...nothing, digest: '', root: dirname(sources.entry), moduleState: 'data', plain: false, mayWait: false };
  }
}

/** Instruments a request's target and fills in the defaults. The options that a bug needs yield to those given. */
export async function prepare(request: CheckRequest, signal?: AbortSignal): Promise<Setup> {
  const sources = sourcesOf(request);
  const bugOptions = sources.patchFile === undefined ? {} : readBugNote(sources.patchFile).options;
  const strategy = request.strategy ?? 'mech-2cp';
  return {
    program: await compileUnlessAborted(sources, signal),
    entry: basename(sources.entry),
    options: { ...bugOptions, ...request.options },
    model: request.model,
    faults: request.faults,
    strategy,
    dedupe: request.dedupe ?? !isExhaustive(strategy),
    pairs: request.pairs ?? false,
    recoveryDepth: request.recoveryDepth ?? 1,
    maxStates: request.maxStates ?? 1024,
    seed: request.seed ?? 0,
    hasBaseline: request.accepted !== undefined,
  };
}
