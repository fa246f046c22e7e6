import { setImmediate } from 'node:timers/promises';
import { hex } from '../../checker/ranges.js';
import { EventLog } from '../../explorer/tools/inspect/event-log.js';
import type { RunTrace } from '../../explorer/tools/inspect/trace-contents.js';
import { INSTRUCTIONS, isStore } from '../../tracer/events.js';
import { NEVER } from '../../tracer/model.js';
import { EXIT_ERROR } from '../exit-codes.js';
import { printable } from '../printable.js';
import { clipped } from './draw/text.js';
import { isOfFinding, protectionText, recordingName, shortPlace, tagText } from './event-text.js';

const VALUE_COLUMNS = 18;
/** Widths are fixed so that rows can be printed as they are made. A negative one aligns to the right. */
const COLUMNS = [
  ['time', -7],
  ['instruction', 11],
  ['address', 9],
  ['size', -5],
  ['old', VALUE_COLUMNS],
  ['new', VALUE_COLUMNS],
  ['data type', 32],
  ['durable', -7],
  ['protection', 11],
  ['site', 22],
  ['tag', 0],
] as const;
const FILE_COLUMNS = [
  ['time', -7],
  ['call', 18],
  ['file', 32],
  ['change', 28],
  ['durable', -7],
  ['site', 0],
] as const;
const LINES_PER_WRITE = 2000;

function columnsOf(log: EventLog): readonly (readonly [name: string, width: number])[] {
  return log.narrator ? FILE_COLUMNS : COLUMNS;
}

function rowOf(log: EventLog, cells: readonly (string | number)[]): string {
  const texts = columnsOf(log).map(([, width], index) => {
    const text = printable(String(cells[index] ?? ''));
    return width < 0 ? text.padStart(-width) : text.padEnd(width);
  });
  return texts.join('  ').trimEnd();
}

/** A wide value's bytes, without the spaces that would part the columns. */
function valueCell(value: string): string {
  return clipped(value.replaceAll(' ', ''), VALUE_COLUMNS);
}

function eventRow(log: EventLog, event: number): string {
  const { kind, address, length } = log.columns;
  const start = [
    event,
    INSTRUCTIONS[kind[event]],
    ...(length[event] > 0 ? [hex(address[event]), length[event]] : ['', '']),
  ];
  const site = shortPlace(log.framesOf(event)[0]);
  const durable = log.persistTime[event] === NEVER ? 'never' : log.persistTime[event];
  if (log.narrator) {
    const { file = '', change = '' } = log.callOf(event) ?? {};
    return rowOf(log, [event, log.nameOf(event), file, change, isStore(kind[event]) ? durable : '', site]);
  }
  if (!isStore(kind[event])) return rowOf(log, [...start, '', '', '', '', '', site]);
  const { oldValue, newValue } = log.changeOf(event);
  const state = [durable, protectionText(log, event), site, tagText(log.tagsOf(event))];
  return rowOf(log, [...start, valueCell(oldValue), valueCell(newValue), log.labelOf(event), ...state]);
}

/** Every event of a trace, a row each. Lines that are not rows start with `#`. */
export function* tableLines({ report, recordings, sites, notes }: RunTrace): Generator<string> {
  for (const note of notes) yield `# ${printable(note)}`;
  for (const recording of recordings) {
    const log = new EventLog(recording, sites);
    yield* [
      '',
      `# workload ${printable(recordingName(recording))}${isOfFinding(recording, report) ? ', as a finding has it' : ''}`,
      `#${rowOf(
        log,
        columnsOf(log).map(([name]) => name),
      ).slice(1)}`,
    ];
    for (const [index, { text, outcome }] of log.operations.entries()) {
      yield printable(`# operation ${index}: ${text}${outcome === 'ok' ? '' : ` (${outcome})`}`);
      const { start, end } = log.spanOf(index);
      for (let event = start; event < end; event++) {
        if (recording.switches?.includes(event)) yield `# thread ${log.threadOf(event)}`;
        yield eventRow(log, event);
        for (const violation of log.violationsAt(event)) yield `# violation at ${event}: ${printable(violation)}`;
      }
    }
  }
}

/** Keeps pace with the reader, and stops when that has gone. */
export async function printLines(lines: Iterable<string>): Promise<void> {
  // A run leaves its own listeners behind, which would swallow the first Ctrl-C.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(EXIT_ERROR));
  let batch: string[] = [];
  const flush = (): Promise<unknown> => new Promise((resolve) => process.stdout.write(batch.join(''), resolve));
  for (const line of lines) {
    if (batch.push(`${line}\n`) < LINES_PER_WRITE) continue;
    if (await flush()) return;
    batch = [];
    // Writes to a file or a terminal never leave the event loop a turn in which to see a signal.
    await setImmediate();
  }
  await flush();
}
