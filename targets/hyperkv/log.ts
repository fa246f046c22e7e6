import type { Pm } from 'afterimage';
import { crc32cAt } from '../shared/crc32c.js';
import { Action, LOG_ENTRIES, LogEntry, MAX_VALUE_BYTES, Node } from './layout.js';

const CHECKED_FROM = LogEntry.offsetOf('active');
const OPERANDS = LogEntry.offsetOf('operands');

export function logEntries(pm: Pm): LogEntry[] {
  return Array.from({ length: LOG_ENTRIES }, (_, position) => LogEntry.at(pm, position * LogEntry.size));
}

/** An entry counts for nothing until it is activated. */
function startEntry(entry: LogEntry, action: number, node: Node): void {
  entry.action = action;
  entry.node = node.$address;
}

export function describeRelinking(
  entry: LogEntry,
  action: number,
  node: Node,
  predecessors: readonly Node[],
): LogEntry {
  startEntry(entry, action, node);
  entry.length = 8 * predecessors.length;
  for (const [level, { $address }] of predecessors.entries()) entry.operands.predecessors.set(level, $address);
  return entry;
}

export function describeUpdate(entry: LogEntry, node: Node, value: Uint8Array): LogEntry {
  startEntry(entry, Action.Update, node);
  entry.length = value.length;
  entry.operands.value = value;
  return entry;
}

/** By level. */
export function predecessorsIn(entry: LogEntry): Node[] {
  const { predecessors } = entry.operands;
  return Array.from({ length: entry.length / 8 }, (_, level) => Node.at(entry.$pm, predecessors.get(level)));
}

export function newValueIn(entry: LogEntry): Uint8Array {
  return entry.operands.value.subarray(0, entry.length);
}

function checksumOf(entry: LogEntry): number {
  return crc32cAt(entry.$pm, entry.$address + CHECKED_FROM, OPERANDS - CHECKED_FROM + entry.length);
}

export function isIntact(entry: LogEntry): boolean {
  return entry.length <= MAX_VALUE_BYTES && entry.checksum === checksumOf(entry);
}

/** One barrier is enough for the whole entry, as the checksum shows whether all of it landed. */
export function activate(pm: Pm, entry: LogEntry): void {
  entry.active = 1;
  entry.checksum = checksumOf(entry);
  pm.persist(entry.$address, OPERANDS + entry.length);
}

export function deactivate(pm: Pm, entry: LogEntry): void {
  entry.active = 0;
  pm.persist(entry, 'active');
}
