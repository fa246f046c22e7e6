import type { CallPaths } from '../../tracer/call-paths.js';
import { RECEIVER_WRITERS } from '../hook-names.js';
import type { DeviceMemory } from './device-memory.js';
import type { Native } from './native-writers.js';
import { setElement, traceNatives } from './traced-natives.js';

type Guard = (parent: number, site: number, receiver: unknown) => unknown;

/** What instrumented code calls to have its writes traced. `parent` is the path by which its function was entered. */
export interface TraceHooks {
  /** Makes a site current, and passes on the last operand. */
  at<T>(parent: number, site: number, value: T): T;
  /** Makes a site current, and returns the path that was. */
  enter(parent: number, site: number): number;
  /** Makes a site current from within an empty list of arguments. */
  noArguments(parent: number, site: number): readonly never[];
  /** Makes a path current again, and passes on the result. */
  leave<T>(path: number, value: T): T;
  /** Each guard returns its receiver, or, if that is the device, a stand-in that records what is done to it. */
  readonly elements: Guard;
  readonly methods: Guard;
  /** For a method whose name is computed, or which writes to an argument. */
  readonly anyMethod: Guard;
  /** The recording version of a built-in. Anything else is returned as it is. */
  traced(value: unknown): unknown;
}

/** A write that is about to be made to `receiver`. */
interface Pending {
  readonly parent: number;
  readonly site: number;
  readonly receiver: ArrayBufferView;
}

const NO_ARGUMENTS: readonly never[] = [];

function createGuards(
  paths: CallPaths,
  memory: DeviceMemory,
): Omit<TraceHooks, 'at' | 'enter' | 'noArguments' | 'leave'> {
  const natives = traceNatives(memory);
  const traced = (value: unknown): unknown => natives.get(value) ?? value;
  const call = ({ parent, site, receiver }: Pending, method: unknown, args: unknown[]): unknown => {
    const outer = paths.current;
    paths.current = paths.step(parent, site);
    const result = Reflect.apply(traced(method) as Native, receiver, args);
    paths.current = outer;
    return result;
  };
  const elementTraps: ProxyHandler<Pending> = {
    get: ({ receiver }, key) => Reflect.get(receiver, key),
    set: (pending, key, value) => call(pending, setElement, [memory, pending.receiver, key, value]) as boolean,
  };
  const methodTraps: ProxyHandler<Pending> = {
    get(pending, key) {
      const method: unknown = Reflect.get(pending.receiver, key);
      return typeof method === 'function' ? (...args: unknown[]) => call(pending, method, args) : method;
    },
  };
  // An object with the writers' names is several times quicker than a proxy.
  class Methods implements Pending {
    constructor(
      readonly parent: number,
      readonly site: number,
      readonly receiver: ArrayBufferView,
    ) {}
  }
  for (const name of RECEIVER_WRITERS) {
    function forward(this: Pending, ...args: unknown[]): unknown {
      return call(this, Reflect.get(this.receiver, name), args);
    }
    Object.defineProperty(Methods.prototype, name, {
      get(this: Pending) {
        return name in this.receiver ? forward : undefined;
      },
    });
  }
  const guardElements: Guard = (parent, site, receiver) =>
    memory.holds(receiver) ? new Proxy({ parent, site, receiver }, elementTraps) : receiver;
  return {
    traced,
    elements: (parent, site, receiver) =>
      receiver === memory.elsewhere ? receiver : guardElements(parent, site, receiver),
    methods: (parent, site, receiver) =>
      receiver !== memory.elsewhere && memory.holds(receiver) ? new Methods(parent, site, receiver) : receiver,
    anyMethod: (parent, site, receiver) =>
      ArrayBuffer.isView(receiver) || receiver instanceof TextEncoder
        ? new Proxy({ parent, site, receiver: receiver as ArrayBufferView }, methodTraps)
        : receiver,
  };
}

export function createTraceHooks(paths: CallPaths, memory: DeviceMemory): TraceHooks {
  return {
    ...createGuards(paths, memory),
    at(parent, site, value) {
      paths.current = paths.step(parent, site);
      return value;
    },
    enter(parent, site) {
      const outer = paths.current;
      paths.current = paths.step(parent, site);
      return outer;
    },
    noArguments(parent, site) {
      paths.current = paths.step(parent, site);
      return NO_ARGUMENTS;
    },
    leave(path, value) {
      paths.current = path;
      return value;
    },
  };
}
