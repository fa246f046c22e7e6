// Node's asynchronous calls that have a synchronous twin: the twin does the work, and the virtual loop hands it over.
import type { Native } from '../native-writers.js';
import { unwatched } from './native-work.js';
import type { Scheduler } from './scheduler.js';

export type Functions = Record<string, Native>;

/** What is needed to give a target a result later. */
export interface Later {
  readonly scheduler: Scheduler;
  readonly Promise: PromiseConstructor;
}

function deliver({ scheduler }: Later, work: () => unknown, succeed: Native, fail: Native): void {
  try {
    const result = unwatched(work);
    scheduler.complete(() => succeed(result));
  } catch (error) {
    scheduler.complete(() => fail(error));
  }
}

export function promised(later: Later, work: Native): Native {
  return (...args) => new later.Promise((resolve, reject) => deliver(later, () => work(...args), resolve, reject));
}

/** `resultsOf` gives what the callback gets after its null. A call without a callback is synchronous. */
export function calledBack(
  later: Later,
  work: Native,
  resultsOf: (result: unknown, args: unknown[]) => unknown[] = (result) => [result],
): Native {
  return (...args) => {
    if (typeof args.at(-1) !== 'function') return work(...args);
    const callback = args.pop() as Native;
    const succeed: Native = (result) => callback(null, ...resultsOf(result, args));
    return deliver(later, () => work(...args), succeed, callback);
  };
}

/** For each function of `names` that has a twin in `module`, what `make` makes of that twin. */
export function twinsOf(module: object, names: readonly string[], make: (twin: Native) => Native): Functions {
  const twins = names.map((name) => [name, Reflect.get(module, `${name}Sync`)]);
  return Object.fromEntries(twins.filter(([, twin]) => twin).map(([name, twin]) => [name, make(twin)]));
}

/** Both forms of each such function of a module. The twins make resources that would pass for work left to Node. */
export function callbackForms(later: Later, module: object): Functions {
  const forms = twinsOf(module, Object.keys(module), (twin) => calledBack(later, twin));
  for (const name of Object.keys(forms)) {
    const twin: Native = Reflect.get(module, `${name}Sync`);
    forms[`${name}Sync`] = (...args) => unwatched(() => twin(...args));
  }
  return forms;
}
