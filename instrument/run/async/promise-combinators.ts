type Settle = (value: unknown) => void;
type Inputs = Iterable<unknown>;

/** Makes a promise of a list with an entry for each input, which `follow` arranges to have kept. */
function gather(
  Class: PromiseConstructor,
  inputs: Inputs,
  follow: (input: Promise<unknown>, keep: Settle, resolve: Settle, reject: Settle) => void,
  finish: (entries: unknown[], resolve: Settle, reject: Settle) => void = (entries, resolve) => resolve(entries),
): Promise<unknown> {
  return new Class((resolve, reject) => {
    const entries: unknown[] = [];
    let missing = 1;
    const countDown = (): void => {
      if (--missing === 0) finish(entries, resolve, reject);
    };
    for (const input of inputs) {
      const index = entries.push(undefined) - 1;
      missing++;
      const keep: Settle = (entry) => {
        entries[index] = entry;
        countDown();
      };
      follow(Class.resolve(input), keep, resolve, reject);
    }
    countDown();
  });
}

const COMBINATORS: Record<string, (this: PromiseConstructor, ...args: never[]) => unknown> = {
  all(inputs: Inputs) {
    return gather(this, inputs, (input, keep, _, reject) => input.then(keep, reject));
  },
  allSettled(inputs: Inputs) {
    return gather(this, inputs, (input, keep) =>
      input.then(
        (value) => keep({ status: 'fulfilled', value }),
        (reason) => keep({ status: 'rejected', reason }),
      ),
    );
  },
  any(inputs: Inputs) {
    return gather(
      this,
      inputs,
      (input, keep, resolve) => input.then(resolve, keep),
      (reasons, _, reject) => reject(new AggregateError(reasons, 'All promises were rejected')),
    );
  },
  race(inputs: Inputs) {
    return new this((resolve, reject) => {
      for (const input of inputs) this.resolve(input).then(resolve, reject);
    });
  },
  withResolvers() {
    let resolvers = {};
    const promise = new this((resolve, reject) => {
      resolvers = { resolve, reject };
    });
    return { promise, ...resolvers };
  },
  try(action: (...args: unknown[]) => unknown, ...args: unknown[]) {
    return new this((resolve) => resolve(action(...args)));
  },
};

export function addCombinators(Class: PromiseConstructor): PromiseConstructor {
  for (const [name, value] of Object.entries(COMBINATORS)) {
    Object.defineProperty(Class, name, { value, writable: true, configurable: true });
  }
  return Class;
}
