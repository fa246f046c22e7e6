// The calls that make and remove whole trees.
import { posix } from 'node:path';
import { fail } from '../../../tracer/files/kernel/errors.js';
import type { Kernel } from '../../../tracer/files/kernel/kernel.js';
import { type Options, shown, toMode, toOptions, toPath } from './arguments.js';
import { refusalError, systemError } from './errors.js';
import { list, statusOf } from './path-calls.js';
import { isDirectory } from './stats.js';
import { type Steps, type System, unless } from './system.js';

function makeOne(system: System, path: string, mode: number): Steps<void> {
  return system.step('mkdir', (kernel) => kernel.mkdir(path, mode), path);
}

/** Gives the first directory that it made. */
function* makeWithParents(system: System, path: string, mode: number): Steps<string | undefined> {
  const { isSync } = system;
  const pending = [path];
  let first: string | undefined;
  while (pending.length > 0) {
    const next = pending[pending.length - 1];
    yield;
    const code = system.failureOf((kernel) => kernel.mkdir(next, mode));
    if (code === 'ENOENT' && posix.dirname(next) !== next) {
      pending.push(posix.dirname(next));
      continue;
    }
    pending.pop();
    if (code === undefined) first ??= next;
    const requireDirectory = (kernel: Kernel): void =>
      isDirectory(kernel.status(next, true)) ? undefined : fail('EEXIST');
    const failure = code === 'EEXIST' ? system.failureOf(requireDirectory) : code;
    if (failure === undefined) continue;
    const isInTheWay = code === 'EEXIST' && pending.length > 0 && (!isSync || failure === 'EEXIST');
    throw systemError(isInTheWay ? 'ENOTDIR' : failure, 'mkdir', shown(isSync ? path : next));
  }
  return first && shown(first);
}

export function mkdir(system: System, file: unknown, given?: unknown): Steps<unknown> {
  const options = (typeof given === 'object' ? (given ?? {}) : { mode: given }) as Options;
  return (options.recursive ? makeWithParents : makeOne)(system, toPath(file), toMode(options.mode, 0o777));
}

function removeEmpty(system: System, path: string): Steps<void> {
  return system.step('rmdir', (kernel) => kernel.names.rmdir(path), path);
}

function* removeTree(system: System, path: string): Steps<void> {
  const status = yield* unless(['ENOENT'], statusOf(system, path, false));
  if (!status) return;
  if (!isDirectory(status)) {
    yield* unless(
      ['ENOENT'],
      system.step('unlink', (kernel) => kernel.names.unlink(path), path),
    );
    return;
  }
  for (const name of yield* list(system, path)) yield* removeTree(system, `${path}/${name}`);
  yield* unless(['ENOENT'], removeEmpty(system, path));
}

export function* rmdir(system: System, file: unknown, options?: unknown): Steps<void> {
  const path = toPath(file);
  const isTree = toOptions(options).recursive && isDirectory(yield* statusOf(system, path, false));
  yield* isTree ? removeTree(system, path) : removeEmpty(system, path);
}

export function* rm(system: System, file: unknown, given?: unknown): Steps<void> {
  const [path, { force, recursive }] = [toPath(file), toOptions(given)];
  // This form leaves it to `unlink` to find what is wrong with the path.
  const code =
    force && recursive && system.isSync ? system.failureOf((kernel) => kernel.status(path, false)) : undefined;
  if (code && code !== 'ENOENT') throw systemError(code, 'unlink', shown(path));
  const status = yield* unless(force ? ['ENOENT'] : [], statusOf(system, path, false));
  if (status && isDirectory(status) && !recursive)
    throw refusalError('ERR_FS_EISDIR', 'Path is a directory', 'EISDIR', 'rm', shown(path), 'is a directory');
  if (status) yield* removeTree(system, path);
}
