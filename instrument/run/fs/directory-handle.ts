import fs from 'node:fs';
import { shown, toOptions, toPath } from './arguments.js';
import type { Forms } from './forms.js';
import { entriesOf } from './path-calls.js';
import type { Operation, Steps } from './system.js';

/** A `Dir`, whose entries were read when it was opened. */
function createDirectoryHandle(forms: Forms, path: string, entries: unknown[]): object {
  let isOpen = true;
  function* step<Result>(action: () => Result): Steps<Result> {
    if (!isOpen) throw Object.assign(new Error('Directory handle was closed'), { code: 'ERR_DIR_CLOSED' });
    yield;
    return action();
  }
  const shut = (): void => {
    isOpen = false;
  };
  const read: Operation = () => step(() => entries.shift() ?? null);
  const close: Operation = () => step(shut);
  const later = (operation: Operation) => (callback?: unknown) =>
    callback
      ? forms.callback('opendir', operation, (result) => [null, result])(callback)
      : forms.promise('opendir', operation)();
  const finish = (): IteratorResult<unknown> => {
    shut();
    return { done: true, value: undefined };
  };
  const iterator = {
    next: forms.promise('opendir', () =>
      step(() => (entries.length > 0 ? { done: false, value: entries.shift() } : finish())),
    ),
    return: () => forms.later.Promise.resolve(finish()),
    [Symbol.asyncIterator]: (): object => iterator,
  };
  const members = {
    path,
    read: later(read),
    close: later(close),
    readSync: forms.sync('opendir', read),
    closeSync: forms.sync('opendir', close),
    entries: () => iterator,
    [Symbol.asyncIterator]: () => iterator,
    [Symbol.asyncDispose]: iterator.return,
    [Symbol.dispose]: shut,
  };
  return Object.setPrototypeOf(members, fs.Dir.prototype);
}

export function openingDirectory(forms: Forms): Operation {
  return function* (system, file, options) {
    const path = toPath(file);
    const entries = yield* entriesOf(system, path, { ...toOptions(options), withFileTypes: true }, 'opendir');
    return createDirectoryHandle(forms, shown(path), entries);
  };
}
