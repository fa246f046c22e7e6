import { overlay } from './overlay.js';

export function createDate(now: () => number): DateConstructor {
  const wholeNow = (): number => Math.floor(now());
  return new Proxy(Date, {
    apply: () => new Date(now()).toString(),
    construct: (_, args, newTarget) => Reflect.construct(Date, args.length > 0 ? args : [now()], newTarget),
    get: (_, key) => (key === 'now' ? wholeNow : Reflect.get(Date, key)),
  });
}

export function createPerformance(now: () => number): typeof performance {
  return overlay(performance, { now, timeOrigin: 0 }, { bindMethods: true });
}

/** The members of `process` that tell the time. */
export function createProcessClock(now: () => number): Pick<NodeJS.Process, 'hrtime' | 'uptime'> {
  const bigint = (): bigint => BigInt(Math.floor(now())) * 1_000_000n;
  const hrtime = ([seconds, nanoseconds]: [number, number] = [0, 0]): [number, number] => {
    const elapsed = bigint() - BigInt(seconds) * 1_000_000_000n - BigInt(nanoseconds);
    return [Number(elapsed / 1_000_000_000n), Number(elapsed % 1_000_000_000n)];
  };
  return { hrtime: Object.assign(hrtime, { bigint }), uptime: () => now() / 1000 };
}
