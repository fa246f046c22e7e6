import { ROOT_PATH } from '../../call-paths.js';
import { EventKind, isStore } from '../../events.js';
import type { StoreOrigin } from '../../log.js';
import { cellCount, Trace } from '../../trace.js';
import { LINE_BYTES, WORD_BYTES } from '../persistency.js';
import type { StoreLog } from './store-log.js';

/** Up to so many stores cost few states, so they stay as logged and can be cut at each one. */
const MAX_EXACT_LIBRARY_STORES = 64;
const MAX_EXACT_USER_STORES = 256;
/** A vector copy leaves holes, which it fills within so many stores. */
const MAX_STORES_WITH_HOLES = 64;
const MAX_INNER_FLUSH_BYTES = 4096;
const UNWRITTEN = -1;

/** The stores among the events from `first` up to `end`, which write all of the bytes from `low` up to `high`. */
interface Run {
  readonly first: number;
  readonly end: number;
  readonly low: number;
  readonly high: number;
  readonly stores: number;
}

/** The longest run from a store. It never writes two values to a byte, nor to a line that it has flushed. */
function runFrom({ trace, origins }: StoreLog, first: number, limit: number): Run {
  const lines = new Map<number, Int16Array>();
  const flushed = new Set<number>();
  let run = { first, end: first + 1, low: trace.address[first], high: trace.end(first), stores: 1 };
  let { low, high } = run;
  for (let event = first, stores = 0, written = 0; event < limit; event++) {
    const [start, end] = [trace.address[event], trace.end(event)];
    if (trace.kind[event] === EventKind.Flush && end - start <= MAX_INNER_FLUSH_BYTES) {
      for (let line = start >>> 6; line * LINE_BYTES < end; line++) flushed.add(line);
      continue;
    }
    if (origins[event]?.call !== origins[first]?.call || ++stores > run.stores + MAX_STORES_WITH_HOLES) break;
    const shift = 4 * trace.newCellShift(event);
    for (let at = start; at < end; at++) {
      const values = lines.get(at >>> 6) ?? new Int16Array(LINE_BYTES).fill(UNWRITTEN);
      lines.set(at >>> 6, values);
      const [before, value] = [values[at % LINE_BYTES], trace.cellBytes[shift + at]];
      if (flushed.has(at >>> 6) || (before !== UNWRITTEN && before !== value)) return run;
      if (before === UNWRITTEN) written++;
      values[at % LINE_BYTES] = value;
    }
    [low, high] = [Math.min(low, start), Math.max(high, end)];
    if (written === high - low) run = { first, end: event + 1, low, high, stores };
  }
  return run;
}

function storesOf(trace: Trace, { first, end }: Run): number[] {
  const stores: number[] = [];
  for (let event = first; event < end; event++) if (isStore(trace.kind[event])) stores.push(event);
  return stores;
}

/** In the user's code, only what a compiler makes of memset or memcpy: a loop over slots means each of its stores. */
function isWide({ trace, origins }: StoreLog, run: Run): boolean {
  const maker = origins[run.first]?.maker;
  if (maker === 'library' || maker === 'cut-off') return run.stores > MAX_EXACT_LIBRARY_STORES;
  if (run.stores <= MAX_EXACT_USER_STORES) return false;
  const [byte] = trace.newBytes(run.first);
  const fills = (store: number): boolean => trace.newBytes(store).every((other) => other === byte);
  return storesOf(trace, run).every((store) => trace.length[store] === 1 || fills(store));
}

/** Appends one store with the bytes of several, and gives the order in which its words were written. */
function appendStore(target: Trace, source: Trace, run: Run, stores: readonly number[]): Int32Array {
  const { low, high } = run;
  const event = target.append(EventKind.Store, source.path[run.first], low, high - low);
  target.values[event] = target.reserveCells(2 * cellCount(low, high - low));
  const order = new Int32Array(cellCount(low, high - low) / 2);
  const isWritten = new Uint8Array(high - low);
  const to = 4 * target.newCellShift(event);
  for (const store of stores) {
    const from = 4 * source.newCellShift(store);
    for (let at = source.address[store]; at < source.end(store); at++) {
      if (isWritten[at - low]) continue;
      isWritten[at - low] = 1;
      target.cellBytes[to + at] = source.cellBytes[from + at];
      order[Math.floor(at / WORD_BYTES) - Math.floor(low / WORD_BYTES)] = store;
    }
  }
  return order;
}

function wideRunsOf(log: StoreLog): Run[] {
  const { trace, markers } = log;
  const runs: Run[] = [];
  for (let event = 0, marker = 0; event < trace.count; ) {
    while (marker < markers.length && markers[marker].time <= event) marker++;
    const next = event + 1;
    const mayGoOn = log.origins[next]?.call === log.origins[event]?.call;
    if (isStore(trace.kind[event]) && mayGoOn) {
      const run = runFrom(log, event, markers[marker]?.time ?? trace.count);
      if (isWide(log, run)) runs.push(run);
      event = run.end;
    } else event = next;
  }
  return runs;
}

/** The log with each long run of contiguous stores from one call as one wide store. The same object if it has none. */
export function mergeRuns(log: StoreLog): StoreLog {
  const runs = new Map(wideRunsOf(log).map((run) => [run.first, run]));
  if (runs.size === 0) return log;
  const source = log.trace;
  const trace = new Trace();
  const origins: (StoreOrigin | undefined)[] = [];
  const wordOrders = new Map<number, Int32Array>();
  const times = new Int32Array(source.count + 1);
  for (let event = 0, mergedUntil = 0; event < source.count; event++) {
    const origin = log.origins[event];
    const run = runs.get(event);
    if (!origin) {
      trace.append(source.kind[event] as EventKind, ROOT_PATH, source.address[event], source.length[event]);
      origins.push(undefined);
    } else if (run) {
      const stores = storesOf(source, run);
      wordOrders.set(trace.count, appendStore(trace, source, run, stores));
      const formerSites = new Set<number>();
      for (const store of stores) for (const site of log.origins[store]?.formerSites ?? []) formerSites.add(site);
      origins.push({ ...origin, formerSites: [...formerSites] });
      mergedUntil = run.end;
    } else if (event >= mergedUntil) {
      const alone = { first: event, end: event + 1, low: source.address[event], high: source.end(event), stores: 1 };
      appendStore(trace, source, alone, [event]);
      origins.push(origin);
    }
    times[event + 1] = trace.count;
  }
  const markers = log.markers.map(({ text, time }) => ({ text, time: times[time] }));
  return { ...log, trace, origins, markers, wordOrders };
}
