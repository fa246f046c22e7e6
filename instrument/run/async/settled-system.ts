/** The methods that a domain calls. */
export interface Methods {
  readonly methods: readonly string[];
  readonly requiredMethods: readonly string[];
}

/** Runs `action`, which calls a method, and settles its result. */
export type Settle = (action: () => unknown, method?: string, args?: readonly unknown[]) => unknown;

type Members = Record<string | symbol, (...args: unknown[]) => unknown>;

function settledIterable(source: AsyncIterable<unknown>, settle: Settle): Iterable<unknown> {
  return {
    [Symbol.iterator]() {
      const iterator = source[Symbol.asyncIterator]();
      const step = (action: () => unknown): IteratorResult<unknown> => settle(action) as IteratorResult<unknown>;
      return {
        next: () => step(() => iterator.next()),
        return: () => step(() => iterator.return?.() ?? { done: true }),
      };
    },
  };
}

function settledResult(result: unknown, domain: Methods, settle: Settle): unknown {
  if (typeof result !== 'object' || result === null || ArrayBuffer.isView(result)) return result;
  if (Symbol.asyncIterator in result) return settledIterable(result as AsyncIterable<unknown>, settle);
  // Such as the view of a snapshot.
  const has = (name: string): boolean => typeof (result as Members)[name] === 'function';
  const isSystem = domain.requiredMethods.length > 0 && domain.requiredMethods.every(has);
  return isSystem ? settledSystem(result, domain, settle) : result;
}

/** A system whose methods may be async, as one whose methods are not, which is all that a domain knows. */
export function settledSystem(system: unknown, domain: Methods, settle: Settle): unknown {
  if (typeof system !== 'object' || system === null) return system;
  const members = system as Members;
  const settled: Members = {};
  for (const name of domain.methods) {
    if (typeof members[name] !== 'function') continue;
    settled[name] = (...args) =>
      settledResult(
        settle(() => members[name](...args), name, args),
        domain,
        settle,
      );
  }
  return settled;
}
