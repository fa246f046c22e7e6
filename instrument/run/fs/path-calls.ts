import { posix } from 'node:path';
import { CallFailure } from '../../../tracer/files/kernel/errors.js';
import type { Status } from '../../../tracer/files/kernel/volume.js';
import { encoded, type Options, shown, toInteger, toMode, toOptions, toPath, toTimeMs } from './arguments.js';
import { isDirectory, toDirent, toStatFs, toStats } from './stats.js';
import { type Operation, type Steps, type System, unless } from './system.js';

const NAME_LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';

export function statusOf(system: System, path: string, follows: boolean): Steps<Status> {
  return system.step(follows ? 'stat' : 'lstat', (kernel) => kernel.status(path, follows), path);
}

export function list(system: System, path: string, syscall = 'scandir'): Steps<string[]> {
  return system.step(syscall, (kernel) => kernel.list(path), path);
}

function statting(follows: boolean): Operation {
  return function* (system, file, given) {
    const options = toOptions(given);
    const steps = statusOf(system, toPath(file), follows);
    const status = yield* options.throwIfNoEntry === false ? unless(['ENOENT'], steps) : steps;
    return status && toStats(system, status, options);
  };
}

function owning(syscall: string, follows: boolean): Operation {
  return (system, file) => {
    const path = toPath(file);
    return system.step(syscall, (kernel) => kernel.changeOwner(path, follows), path);
  };
}

function timing(syscall: string, follows: boolean): Operation {
  return (system, file, atime, mtime) => {
    const path = toPath(file);
    const [atimeMs, mtimeMs] = [atime, mtime].map((time) => toTimeMs(time, system.nowMs()));
    return system.step(syscall, (kernel) => kernel.setTimes(path, follows, atimeMs, mtimeMs), path);
  };
}

function naming(syscall: 'rename' | 'link' | 'symlink', first: string, second: string): Operation {
  return (system, source, destination) => {
    const [from, to] = [toPath(source, first), toPath(destination, second)];
    return system.step(syscall, (kernel) => kernel.names[syscall](from, to), from, to);
  };
}

/** The names in a directory, or its Dirents, and with `recursive` those of the directories below it. */
export function* entriesOf(system: System, top: string, options: Options, syscall?: string): Steps<unknown[]> {
  const entries: unknown[] = [];
  const folders = [''];
  for (const folder of folders) {
    const path = folder ? posix.join(top, folder) : top;
    for (const name of yield* list(system, path, syscall)) {
      const relative = folder ? `${folder}/${name}` : name;
      const look = (follows: boolean): Status | undefined =>
        system.attempt((kernel) => kernel.status(`${path}/${name}`, follows));
      const status = options.withFileTypes || options.recursive ? look(!options.withFileTypes) : undefined;
      if (!options.withFileTypes) entries.push(encoded(relative, options));
      else if (status) entries.push(toDirent(encoded(name, options), status, shown(path)));
      if (options.recursive && status && isDirectory(status)) folders.push(relative);
    }
  }
  return entries;
}

function realpathOf(system: System, path: string, options: unknown, syscall: string): Steps<string | Buffer> {
  return system.step(syscall, (kernel) => encoded(kernel.realpath(path), toOptions(options)), path);
}

export const nativeRealpath: Operation = (system, file, options) =>
  realpathOf(system, toPath(file), options, 'realpath');

export function* exists(system: System, file: unknown): Steps<boolean> {
  let path: string;
  try {
    path = toPath(file);
  } catch {
    return false;
  }
  yield;
  return system.failureOf((kernel) => kernel.access(path, 0)) === undefined;
}

/** The calls on paths that come to one system call, or that only read. */
export const PATH_CALLS: Readonly<Record<string, Operation>> = {
  stat: statting(true),
  lstat: statting(false),
  chown: owning('chown', true),
  lchown: owning('lchown', false),
  utimes: timing('utime', true),
  lutimes: timing('lutime', false),
  rename: naming('rename', 'oldPath', 'newPath'),
  link: naming('link', 'existingPath', 'newPath'),
  symlink: naming('symlink', 'target', 'path'),
  readdir: (system, file, options) => entriesOf(system, toPath(file), toOptions(options)),
  /** Unlike the native one, it takes `..` out before it follows any link. */
  realpath: (system, file, options) => realpathOf(system, toPath(posix.resolve(shown(toPath(file)))), options, 'lstat'),
  statfs(system, file, options) {
    const path = toPath(file);
    return system.step('statfs', (kernel) => kernel.status(path, true) && toStatFs(toOptions(options)), path);
  },
  access(system, file, mode) {
    const [path, access] = [toPath(file), toInteger(mode ?? 0, 'mode', 0, 7)];
    return system.step('access', (kernel) => kernel.access(path, access), path);
  },
  chmod(system, file, mode) {
    const [path, bits] = [toPath(file), toMode(mode)];
    return system.step('chmod', (kernel) => kernel.changeMode(path, bits), path);
  },
  readlink(system, file, options) {
    const path = toPath(file);
    return system.step('readlink', (kernel) => encoded(kernel.readlink(path), toOptions(options)), path);
  },
  unlink(system, file) {
    const path = toPath(file);
    return system.step('unlink', (kernel) => kernel.names.unlink(path), path);
  },
  mkdtemp(system, given, options) {
    const prefix = toPath(given, 'prefix');
    const letter = (): string => NAME_LETTERS[system.machine.random().below(NAME_LETTERS.length)];
    const make = (): string | Buffer => {
      const path = prefix + Array.from({ length: 6 }, letter).join('');
      try {
        system.kernel.mkdir(path, 0o700);
      } catch (error) {
        if (error instanceof CallFailure && error.code === 'EEXIST') return make();
        throw error;
      }
      return encoded(path, toOptions(options));
    };
    return system.step('mkdtemp', make, `${prefix}XXXXXX`);
  },
};
