import { Console } from 'node:console';
import { isBuiltin } from 'node:module';
import perfHooks from 'node:perf_hooks';
import { Writable } from 'node:stream';
import nodeTimers from 'node:timers';
import nodeTimerPromises from 'node:timers/promises';
import { format } from 'node:util';
import type { Random } from '../../tracer/random.js';
import { ATOMIC_WRITERS } from '../hook-names.js';
import { unwatched } from './async/native-work.js';
import { createWaitingModules } from './async/node-modules.js';
import type { VirtualTime } from './async/time.js';
import { createWebAssemblyCalls, WEB_ASSEMBLY } from './async/web-assembly.js';
import { createDate, createPerformance, createProcessClock } from './clock.js';
import { createFiles } from './fs/module.js';
import { createOs, processMembers } from './fs/process.js';
import type { System } from './fs/system.js';
import { type Native, TYPED_ARRAY } from './native-writers.js';
import { createProcessStarters } from './other-processes.js';
import { overlay } from './overlay.js';
import { createReadOnlyFiles } from './read-only-files.js';
import { createCrypto } from './seeded-crypto.js';

export interface Outside {
  readonly debug: boolean;
  readonly time: VirtualTime;
  /** Set if the target's medium is files. */
  readonly system: System | undefined;
  now(): number;
  random(): Random;
  exit(call: string): never;
  logError(message: string): void;
  /** Ends the check as bad input, whatever the target does with the exception. */
  refuse(reason: string): never;
  builtinModule(name: string): unknown;
  traced(native: unknown): unknown;
}

/** What a bundle gets in place of the host's own. */
export interface Surroundings {
  readonly globals: Readonly<Record<string, unknown>>;
  /** Built-in modules, by their names without `node:`. */
  readonly modules: ReadonlyMap<string, unknown>;
}

const LISTENING = [
  'on',
  'once',
  'addListener',
  'prependListener',
  'prependOnceListener',
  'off',
  'removeListener',
  'removeAllListeners',
  'setMaxListeners',
];

/** Standard output belongs to the report. Printing schedules nothing of its own, so that debugging changes no order. */
function createOutput({ debug, time }: Outside): Writable {
  const write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    if (debug) unwatched(() => process.stderr.write(chunk));
    const callback = rest.find((argument) => typeof argument === 'function');
    if (callback) time.timers.nextTick(callback);
    return true;
  };
  return Object.assign(new Writable({ write: (_chunk, _encoding, done) => done() }), { write });
}

function createConsole(outside: Outside, output: Writable): Console {
  const real = new Console({ stdout: output, ignoreErrors: false });
  const silent = Object.fromEntries(Object.keys(real).map((name) => [name, () => {}]));
  const error = (...args: unknown[]): void => {
    outside.logError(format(...args));
    if (outside.debug) real.error(...args);
  };
  return overlay(real, { ...(outside.debug ? {} : silent), error, Console });
}

function createProcess(outside: Outside, output: Writable): NodeJS.Process {
  // A crash runs no exit hook, and a real signal is not the target's.
  const deaf = Object.fromEntries(LISTENING.map((name) => [name, () => own]));
  const members = {
    ...deaf,
    listeners: () => [],
    listenerCount: () => 0,
    // Packages that hook the exit replace these, which must then not be the real ones.
    emit: () => false,
    emitWarning: () => {},
    reallyExit: () => outside.exit('process.reallyExit()'),
    cwd: () => process.cwd(),
    nextTick: outside.time.timers.nextTick,
    ...createProcessClock(outside.now),
    exit: (code?: number) => outside.exit(`process.exit(${code ?? ''})`),
    abort: () => outside.exit('process.abort()'),
    kill: (pid: number, signal?: string | number) =>
      pid === process.pid && signal !== 0 ? outside.exit('process.kill() on itself') : process.kill(pid, signal),
    getBuiltinModule: (name: string) => (isBuiltin(name) ? outside.builtinModule(name) : undefined),
    exitCode: undefined,
    stdout: output,
    stderr: output,
  };
  if (outside.system)
    Object.defineProperties(members, Object.getOwnPropertyDescriptors(processMembers(outside.system, outside.exit)));
  const own: NodeJS.Process = overlay(process, members);
  return own;
}

/** Inheriting from the original, unlike an overlay, lets the optimiser still inline its functions. */
function extending(original: object, replacements: object): object {
  return Object.create(original, Object.getOwnPropertyDescriptors(replacements));
}

export function createSurroundings(outside: Outside): Surroundings {
  const { scheduler, promises, timers } = outside.time;
  const later = { scheduler, Promise: promises.Promise };
  const output = createOutput(outside);
  const set = outside.traced(TYPED_ARRAY.set) as Native;
  const nodeCrypto = createCrypto(outside.random, (destination, source) => set.call(destination, source), later);
  const atomics = Object.fromEntries(ATOMIC_WRITERS.map((name) => [name, outside.traced(Atomics[name])]));
  const globals: Record<string, unknown> = {
    ...timers.functions,
    queueMicrotask: timers.queueMicrotask,
    Promise: later.Promise,
    Date: createDate(outside.now),
    performance: createPerformance(outside.now),
    Math: extending(Math, { random: () => outside.random().fraction() }),
    Atomics: extending(Atomics, atomics),
    WebAssembly: extending(WEB_ASSEMBLY ?? {}, createWebAssemblyCalls(later)),
    crypto: nodeCrypto.webcrypto,
    console: createConsole(outside, output),
    process: createProcess(outside, output),
  };
  globals.globalThis = overlay(globalThis, globals);
  globals.global = globals.globalThis;
  const { system } = outside;
  const files = system ? createFiles(system, later) : createReadOnlyFiles(outside.refuse, output, later);
  const timerPromises = overlay(nodeTimerPromises, timers.promises);
  const modules = new Map([
    ...createProcessStarters(outside.refuse, system ? 'files' : 'pm'),
    ['fs', files],
    ['fs/promises', files.promises],
    ['crypto', nodeCrypto],
    ...createWaitingModules(later),
    ['timers', overlay(nodeTimers, { ...timers.functions, promises: timerPromises })],
    ['timers/promises', timerPromises],
    ['console', globals.console],
    ['process', globals.process],
    ['perf_hooks', overlay(perfHooks, { performance: globals.performance })],
  ]);
  if (system) modules.set('os', createOs());
  return { globals, modules };
}
