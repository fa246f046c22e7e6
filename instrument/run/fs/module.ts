import EventEmitter from 'node:events';
import fs from 'node:fs';
import { promisify } from 'node:util';
import type { Functions, Later } from '../async/sync-twins.js';
import type { Native } from '../native-writers.js';
import { overlay } from '../overlay.js';
import { cp } from './copy-tree.js';
import * as descriptors from './descriptor-calls.js';
import { openingDirectory } from './directory-handle.js';
import { createHandleClass, FileHandle, PROMISED_TRANSFERS } from './file-handle.js';
import { Forms } from './forms.js';
import { exists, nativeRealpath, PATH_CALLS } from './path-calls.js';
import { createStreams, type Streams } from './streams.js';
import type { Operation, System } from './system.js';
import { mkdir, rm, rmdir } from './trees.js';
import { copyFile, readFile, truncate, writingFile } from './whole-files.js';

type Operations = Readonly<Record<string, Operation>>;

const { read, readv, write, writev, open, ...OTHER_DESCRIPTOR_CALLS } = descriptors;
const TRANSFERS: Operations = { read, readv, write, writev };
const BY_PATH: Operations = { ...PATH_CALLS, mkdir, rm, rmdir, cp, copyFile, truncate, readFile };
/** These touch no file. */
const HARMLESS = new Set(['Stats', 'Dirent', 'Dir', '_toUnixTimestamp']);

/** Only the target changes its files, and it is told of nothing. */
function createWatcher(): object {
  const watcher = new EventEmitter();
  return Object.assign(watcher, { close: () => {}, ref: () => watcher, unref: () => watcher });
}

function callbackAndSyncForms(forms: Forms, operations: Operations): Functions {
  const calls: Functions = {};
  for (const [name, operation] of Object.entries(operations)) {
    calls[name] = forms.callback(name, operation, (result) => (result === undefined ? [null] : [null, result]));
    calls[`${name}Sync`] = forms.sync(name, operation);
  }
  for (const [name, operation] of Object.entries(TRANSFERS)) {
    const transfer = forms.sync(name, operation);
    calls[name] = forms.callback(name, operation, (result) => [null, ...(result as descriptors.Transfer)]);
    calls[`${name}Sync`] = (...args) => (transfer(...args) as descriptors.Transfer)[0];
    Object.assign(calls[name], { [promisify.custom]: forms.promise(name, PROMISED_TRANSFERS[name]) });
  }
  const { close } = calls;
  calls.close = (fd, callback = throwIfFailed) => close(fd, callback);
  calls.exists = forms.callback('exists', exists, (result) => [result]);
  calls.existsSync = forms.sync('exists', exists);
  Object.assign(calls.exists, { [promisify.custom]: forms.promise('exists', exists) });
  Object.assign(calls.realpath, { native: forms.callback('realpath', nativeRealpath, (result) => [null, result]) });
  Object.assign(calls.realpathSync, { native: forms.sync('realpath', nativeRealpath) });
  return calls;
}

function throwIfFailed(error: unknown): void {
  if (error) throw error;
}

function promisedForms(forms: Forms, streams: Streams): Functions {
  const Handle = createHandleClass(forms, streams);
  const operations: Operations = {
    ...BY_PATH,
    realpath: nativeRealpath,
    opendir: openingDirectory(forms),
    writeFile: writingFile('w', true),
    appendFile: writingFile('a', true),
    *open(system, file, flags, mode) {
      return new Handle(yield* open(system, file, flags, mode));
    },
  };
  const entries = Object.entries(operations).map(([name, operation]): [string, Native] => {
    const call = forms.promise(name, operation);
    const takesHandle = /^(read|write|append)File$/.test(name);
    return [
      name,
      (file, ...rest) =>
        takesHandle && file instanceof FileHandle ? Reflect.get(file, name).apply(file, rest) : call(file, ...rest),
    ];
  });
  return Object.fromEntries(entries);
}

/** With Node's constants and classes. A call that has no form in memory is refused, and never reaches the real disk. */
function completed(system: System, owner: string, real: object, own: Readonly<Record<string, unknown>>): object {
  const members = Object.keys(real).map((name) => {
    if (name in own) return [name, own[name]];
    const value: unknown = Reflect.get(real, name);
    const isCall = typeof value === 'function' && !HARMLESS.has(name);
    return [name, isCall ? () => system.refuseCall(`${owner}.${name}`) : value];
  });
  const { F_OK, R_OK, W_OK, X_OK } = fs.constants;
  // Packages patch the module, which the next process must not see.
  return overlay({ ...(real === fs && { F_OK, R_OK, W_OK, X_OK }), ...Object.fromEntries(members) }, {});
}

/** `node:fs` for a target whose medium is files. */
export function createFiles(system: System, later: Later): typeof fs {
  const forms = new Forms(system, later);
  const calls = callbackAndSyncForms(forms, {
    ...BY_PATH,
    ...OTHER_DESCRIPTOR_CALLS,
    open,
    opendir: openingDirectory(forms),
    writeFile: writingFile('w', false),
    appendFile: writingFile('a', false),
  });
  const streams = createStreams(calls, later.scheduler.host.paths);
  const { ReadStream, WriteStream } = streams;
  return completed(system, 'fs', fs, {
    ...calls,
    ...streams,
    FileReadStream: ReadStream,
    FileWriteStream: WriteStream,
    createReadStream: (file: unknown, options: unknown) => ReadStream(file, options),
    createWriteStream: (file: unknown, options: unknown) => WriteStream(file, options),
    watch: createWatcher,
    watchFile: createWatcher,
    unwatchFile: () => {},
    promises: completed(system, 'fs.promises', fs.promises, promisedForms(forms, streams)),
  }) as typeof fs;
}
