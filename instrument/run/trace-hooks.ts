import type { CallPaths } from '../../tracer/call-paths.js';
import { RECEIVER_WRITERS } from '../hook-names.js';
import type { DeviceMemory } from './device-memory.js';
import type { Native } from './native-writers.js';
import { setElement, traceNatives } from './traced-natives.js';

/** Returns its receiver or, if that is the device, a stand-in that records what is done to it under `path`. */
type Guard = (path: number, site: number, receiver: unknown) => unknown;

interface Guards {
  readonly elements: Guard;
  readonly methods: Guard;
  /** For a method whose name is computed, or which writes to an argument. */
  readonly anyMethod: Guard;
  /** The recording version of a built-in. Anything else is returned as it is. */
  traced(value: unknown): unknown;
}

/** What instrumented code calls to have its writes traced. */
export interface TraceHooks extends Guards {
  /** Makes a path current, and passes on a value. */
  leave<T>(path: number, value: T): T;
  /** Passes on a value, once the arguments after it have been evaluated. */
  first<T>(value: T): T;
  /** Passes on a value. If that is a window on the device, all of it counts as read. */
  read<T>(value: T): T;
  /** Around the parts of an optional chain that a guard has split. Only the first may be missing. */
  chainStart<T>(value: T): T;
  chainEnd<T>(value: T): T;
}

/** A write that is about to be made to `receiver`. */
interface Pending {
  readonly path: number;
  readonly receiver: object;
}

type Invoke = (pending: Pending, method: unknown, args: unknown[]) => unknown;

/** An object with the writers' names is several times quicker than a proxy. */
function createStandInClass(invoke: Invoke): new (path: number, receiver: object) => Pending {
  class StandIn implements Pending {
    constructor(
      readonly path: number,
      readonly receiver: object,
    ) {}
  }
  for (const name of RECEIVER_WRITERS) {
    function forward(this: Pending, ...args: unknown[]): unknown {
      return invoke(this, Reflect.get(this.receiver, name), args);
    }
    Object.defineProperty(StandIn.prototype, name, {
      get(this: Pending) {
        return name in this.receiver ? forward : undefined;
      },
    });
  }
  return StandIn;
}

function createGuards(paths: CallPaths, memory: DeviceMemory): Guards {
  const natives = traceNatives(memory);
  const traced = (value: unknown): unknown => natives.get(value) ?? value;
  const invoke: Invoke = ({ path, receiver }, method, args) => {
    const outer = paths.current;
    paths.current = path;
    const result = Reflect.apply(traced(method) as Native, receiver, args);
    paths.current = outer;
    return result;
  };
  const elementTraps: ProxyHandler<Pending> = {
    get: ({ receiver }, key) => Reflect.get(receiver, key),
    set: (pending, key, value) => invoke(pending, setElement, [memory, pending.receiver, key, value]) as boolean,
  };
  const methodTraps: ProxyHandler<Pending> = {
    get(pending, key) {
      const method: unknown = Reflect.get(pending.receiver, key);
      return typeof method === 'function' ? (...args: unknown[]) => invoke(pending, method, args) : method;
    },
  };
  const StandIn = createStandInClass(invoke);
  const { elsewhere } = memory;
  const isDevice = (site: number, receiver: unknown): receiver is ArrayBufferView => {
    if (memory.holds(receiver)) return true;
    elsewhere[site] = receiver;
    return false;
  };
  const guardElements: Guard = (path, site, receiver) =>
    isDevice(site, receiver) ? new Proxy({ path, receiver }, elementTraps) : receiver;
  return {
    traced,
    elements: (path, site, receiver) => (receiver === elsewhere[site] ? receiver : guardElements(path, site, receiver)),
    methods: (path, site, receiver) =>
      receiver !== elsewhere[site] && isDevice(site, receiver) ? new StandIn(path, receiver) : receiver,
    anyMethod: (path, _site, receiver) =>
      ArrayBuffer.isView(receiver) || receiver instanceof TextEncoder
        ? new Proxy({ path, receiver }, methodTraps)
        : receiver,
  };
}

export function createTraceHooks(paths: CallPaths, memory: DeviceMemory): TraceHooks {
  let isCutShort = false;
  return {
    ...createGuards(paths, memory),
    leave(path, value) {
      paths.current = path;
      return value;
    },
    first: (value) => value,
    read(value) {
      memory.noteWindow(value);
      return value;
    },
    chainStart(value) {
      isCutShort = value === undefined || value === null;
      return value;
    },
    chainEnd(value) {
      const mayBeMissing = isCutShort;
      isCutShort = false;
      if (mayBeMissing || (value !== undefined && value !== null)) return value;
      throw new TypeError(`Cannot read properties of ${value}`);
    },
  };
}
