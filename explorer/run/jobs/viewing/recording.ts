import { type CallPaths, ROOT_PATH } from '../../../../tracer/call-paths.js';
import { isStore } from '../../../../tracer/events.js';
import {
  type EventColumns,
  NO_SITE,
  Protection,
  type Recording,
  type SavedTag,
  type SavedViolation,
} from '../../../../tracer/file/contents.js';
import { Interner } from '../../../../tracer/file/interner.js';
import { cellCount, type Trace } from '../../../../tracer/trace.js';
import type { AnalysedTrace } from '../../../plans/analysed-trace.js';

/** What a trace does not know of itself. */
export interface RecordingNotes extends Pick<Recording, 'workloadName' | 'workload' | 'recoveryOf' | 'operations'> {
  /** The table that the trace's paths are numbers of. Its sites are indexes of `TraceContents.sites`. */
  readonly paths: Pick<CallPaths, 'site' | 'parent'>;
  /** Stores before this time must have been flushed by then. Default: 0. */
  readonly durableUntil?: number;
}

/** Only the paths that the trace uses, numbered in the order of their use so that workers give the same file. */
function pathColumns(
  trace: Trace,
  paths: RecordingNotes['paths'],
): Pick<EventColumns, 'path' | 'pathSite' | 'pathParent'> {
  const numbers = new Map([[ROOT_PATH, ROOT_PATH]]);
  const sites = [NO_SITE];
  const parents = [ROOT_PATH];
  const numberOf = (path: number): number => {
    const known = numbers.get(path);
    if (known !== undefined) return known;
    parents.push(numberOf(paths.parent[path]));
    numbers.set(path, sites.length);
    return sites.push(paths.site[path]) - 1;
  };
  const path = trace.path.slice(0, trace.count).map(numberOf);
  return { path, pathSite: Int32Array.from(sites), pathParent: Int32Array.from(parents) };
}

function cellsOf({ trace, facts }: AnalysedTrace): Int32Array {
  const countOf = (store: number): number => 2 * cellCount(trace.address[store], trace.length[store]);
  const cells = new Int32Array(facts.stores.reduce((sum, store) => sum + countOf(store), 0));
  let used = 0;
  for (const store of facts.stores) {
    cells.set(trace.cells.subarray(trace.values[store], trace.values[store] + countOf(store)), used);
    used += countOf(store);
  }
  return cells;
}

function violationsOf(analysed: AnalysedTrace, durableUntil: number): SavedViolation[] {
  const broken = analysed.tagged.instances.flatMap(({ mechanism, violations }) =>
    violations.map(({ title, detail, blame, earlier, later }) => ({
      event: later ?? blame,
      earlier,
      message: `${mechanism.name}: ${title}${detail ? ` (${detail})` : ''}`,
    })),
  );
  const unflushed = analysed.ruleHits({ start: durableUntil, end: durableUntil }, 0).map(({ event }) => ({
    event,
    message: 'the store is never flushed',
  }));
  return [...broken, ...unflushed].sort((a, b) => a.event - b.event);
}

/** Copies all that the viewer needs out of a trace. */
export function recordingOf(analysed: AnalysedTrace, { paths, durableUntil = 0, ...notes }: RecordingNotes): Recording {
  const { trace, tagged, facts } = analysed;
  const { count } = trace;
  const labels = new Interner<string>();
  const tags = new Interner<SavedTag[]>();
  labels.numberOf('', '');
  tags.numberOf('', []);
  const label = new Int32Array(count);
  const tag = new Int32Array(count);
  const protection = new Uint8Array(count);
  for (let event = 0; event < count; event++) {
    if (!isStore(trace.kind[event])) continue;
    const name = analysed.model.callOf?.(event)?.file ?? facts.types.labelOf(event) ?? '';
    label[event] = labels.numberOf(name, name);
    const own = tagged.tagsOf(event).map(({ instance, phase }) => ({ mechanism: instance.mechanism.name, phase }));
    const distinct = new Map(own.map((one) => [`${one.mechanism}\0${one.phase}`, one]));
    tag[event] = tags.numberOf([...distinct.keys()].join('\0'), [...distinct.values()]);
    if (tagged.isSuspect(event)) protection[event] = Protection.Suspect;
    else if (tagged.isProtected(event)) protection[event] = Protection.Protected;
  }
  return {
    ...notes,
    hardware: analysed.model.hardware,
    ...(analysed.model.saved && { files: analysed.model.saved() }),
    ...(trace.switches.length > 0 && { switches: [...trace.switches] }),
    labels: labels.values,
    tags: tags.values,
    violations: violationsOf(analysed, durableUntil),
    columns: {
      kind: trace.kind.slice(0, count),
      address: trace.address.slice(0, count),
      length: trace.length.slice(0, count),
      cells: cellsOf(analysed),
      ...{ protection, label, tag },
      ...pathColumns(trace, paths),
    },
  };
}
