import { posix } from 'node:path';
import type { Status } from '../../../tracer/files/kernel/volume.js';
import { type Options, shown, toOptions, toPath } from './arguments.js';
import { refusalError } from './errors.js';
import { list, PATH_CALLS, statusOf } from './path-calls.js';
import { isDirectory, isSymlink } from './stats.js';
import { type Steps, type System, unless } from './system.js';
import { mkdir } from './trees.js';
import { copyFile } from './whole-files.js';

const { chmod, readlink, symlink, unlink, utimes } = PATH_CALLS;

function refusal(code: string, title: string, cause: string, path: string, why: string): Error {
  return refusalError(code, title, cause, 'cp', path, why);
}

function invalid(path: string, why: string): Error {
  return refusal('ERR_FS_CP_EINVAL', 'Invalid src or dest', 'EINVAL', path, why);
}

function requireCompatible(from: string, to: string, source: Status, existing: Status | undefined): void {
  if (existing?.ino === source.ino && existing.dev === source.dev) throw invalid(to, 'src and dest cannot be the same');
  if (existing && isDirectory(source) && !isDirectory(existing)) {
    const why = `cannot overwrite non-directory ${to} with directory ${from}`;
    throw refusal('ERR_FS_CP_DIR_TO_NON_DIR', 'Cannot overwrite non-directory with directory', 'EISDIR', to, why);
  }
  if (existing && !isDirectory(source) && isDirectory(existing)) {
    const why = `cannot overwrite directory ${to} with non-directory ${from}`;
    throw refusal('ERR_FS_CP_NON_DIR_TO_DIR', 'Cannot overwrite directory with non-directory', 'ENOTDIR', to, why);
  }
  if (isDirectory(source) && posix.resolve(to).startsWith(`${posix.resolve(from)}/`))
    throw invalid(to, `cannot copy ${from} to a subdirectory of self ${to}`);
}

function* copyLink(
  system: System,
  from: string,
  to: string,
  existing: Status | undefined,
  options: Options,
): Steps<void> {
  const target = (yield* readlink(system, from)) as string;
  if (existing && isSymlink(existing)) yield* unlink(system, to);
  yield* symlink(system, options.verbatimSymlinks ? target : posix.resolve(posix.dirname(from), target), to);
}

function* copyRegular(
  system: System,
  from: string,
  to: string,
  source: Status,
  exists: boolean,
  options: Options,
): Steps<void> {
  if (exists && options.force === false) {
    if (!options.errorOnExist) return;
    throw refusal('ERR_FS_CP_EEXIST', 'Target already exists', 'EEXIST', to, `${to} already exists`);
  }
  if (exists) yield* unlink(system, to);
  yield* copyFile(system, from, to, options.mode);
  if (options.preserveTimestamps) yield* utimes(system, to, source.atimeMs / 1000, source.mtimeMs / 1000);
}

function* copyEntry(system: System, from: string, to: string, options: Options, isTop: boolean): Steps<void> {
  if (typeof options.filter === 'function') {
    const verdict = options.filter(from, to);
    if (!(typeof verdict?.then === 'function' ? yield verdict : verdict)) return;
  }
  const follows = options.dereference === true;
  const source = yield* statusOf(system, toPath(from), follows);
  const existing = yield* unless(['ENOENT'], statusOf(system, toPath(to), follows));
  requireCompatible(from, to, source, existing);
  if (isTop) yield* mkdir(system, posix.dirname(to), { recursive: true });
  if (isSymlink(source)) return yield* copyLink(system, from, to, existing, options);
  if (!isDirectory(source)) return yield* copyRegular(system, from, to, source, existing !== undefined, options);
  if (!options.recursive)
    throw refusal('ERR_FS_EISDIR', 'Path is a directory', 'EISDIR', from, `${from} is a directory (not copied)`);
  if (!existing) yield* mkdir(system, to);
  for (const name of (yield* list(system, toPath(from))).map(shown))
    yield* copyEntry(system, posix.join(from, name), posix.join(to, name), options, false);
  if (!existing) yield* chmod(system, to, source.mode);
}

export function cp(system: System, source: unknown, destination: unknown, options?: unknown): Steps<void> {
  return copyEntry(system, shown(toPath(source, 'src')), shown(toPath(destination, 'dest')), toOptions(options), true);
}
