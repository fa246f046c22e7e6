import { EventKind, isStore } from '../events.js';
import { FileModel } from '../files/model.js';
import { traceOfSaved } from '../files/saved.js';
import { LINE_BYTES } from '../pm/persistency.js';
import { cellCount } from '../trace.js';
import { type EventColumns, Protection, type Recording } from './contents.js';

const MAX_ADDRESS = 2 ** 31 - 1;
/** Analysis visits every line that is flushed, so without a bound a small file could keep a reader busy for hours. */
const MAX_FLUSHED_LINES = 2 ** 29;

function isIndex(value: number, count: number): boolean {
  return value >= 0 && value < count;
}

function eventProblem({ columns, labels, tags }: Recording): string | undefined {
  const { kind, protection, address, length, path, label, tag, cells, pathSite } = columns;
  let cellsUsed = 0;
  for (let event = 0; event < kind.length; event++) {
    if (kind[event] > EventKind.Return || protection[event] > Protection.Suspect) {
      return `event ${event} is of no known kind`;
    }
    const stores = isStore(kind[event]);
    if (address[event] < 0 || length[event] < (stores ? 1 : 0) || address[event] + length[event] > MAX_ADDRESS) {
      return `event ${event} lies outside the device`;
    }
    if (!isIndex(path[event], pathSite.length)) return `event ${event} has an unknown call path`;
    if (!isIndex(label[event], labels.length)) return `event ${event} has an unknown type`;
    if (!isIndex(tag[event], tags.length)) return `event ${event} has an unknown tag`;
    if (stores) cellsUsed += 2 * cellCount(address[event], length[event]);
  }
  return cellsUsed === cells.length ? undefined : 'its values do not match its stores';
}

function pathProblem({ pathSite, pathParent }: EventColumns, siteCount: number): string | undefined {
  for (let path = 1; path < pathSite.length; path++) {
    if (!isIndex(pathSite[path], siteCount)) return `call path ${path} has an unknown site`;
    if (!isIndex(pathParent[path], path)) return `call path ${path} does not lead to the root`;
  }
  return undefined;
}

function timeProblem({ columns, operations, violations }: Recording): string | undefined {
  const events = columns.kind.length;
  let start = 0;
  for (const [index, { end, exploration }] of operations.entries()) {
    if (end < start) return `operation ${index} ends before it starts`;
    if (exploration?.plans.some(({ crash }) => crash.time < start || crash.time > end)) {
      return `a crash plan of operation ${index} lies outside it`;
    }
    start = end;
  }
  if (start !== events) return 'its operations do not span its events';
  const isStray = violations.some(({ event, earlier = event }) => event >= events || earlier >= events);
  return isStray ? 'a violation names an unknown event' : undefined;
}

function fileProblem({ files, columns: { kind } }: Recording): string | undefined {
  if (!files) return undefined;
  const trace = traceOfSaved(files);
  const fits = (own: number, event: number): boolean =>
    files.besideMemory
      ? !files.changes[event] || isStore(own) === isStore(trace.kind[event])
      : own === trace.kind[event];
  const isSame = trace.count === kind.length && kind.every(fits);
  if (!isSame) return 'its calls do not match its events';
  try {
    const model = new FileModel(trace, files.model, files.seed);
    const point = model.pointAt(trace.count);
    model.narrator.draw({ point, kept: point.allKept() });
    return undefined;
  } catch {
    return 'its calls do not fit its folder';
  }
}

function flushedLines({ kind, length }: EventColumns): number {
  let bytes = 0;
  for (let event = 0; event < kind.length; event++) {
    if (kind[event] === EventKind.Flush || kind[event] === EventKind.Clflush) bytes += length[event];
  }
  return bytes / LINE_BYTES;
}

/** What makes recordings unsafe to show, if anything does. Without such a problem, every index in them is valid. */
export function inconsistencyOf(recordings: readonly Recording[], siteCount: number): string | undefined {
  let lines = 0;
  for (const [index, recording] of recordings.entries()) {
    const problem =
      eventProblem(recording) ??
      pathProblem(recording.columns, siteCount) ??
      timeProblem(recording) ??
      fileProblem(recording);
    if (problem) return `in recording ${index}, ${problem}`;
    lines += flushedLines(recording.columns);
  }
  return lines > MAX_FLUSHED_LINES ? `it flushes more than ${MAX_FLUSHED_LINES} lines` : undefined;
}
