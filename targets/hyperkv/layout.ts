import { array, bytes, struct, u8, u16, u32, u64, union, type View } from 'afterimage';

export const MAX_LEVEL = 6;
export const MAX_VALUE_BYTES = 200;

/** Only the first `level` pointers exist, so nodes differ in size. */
export const Node = struct('node', {
  key: u64,
  length: u64,
  value: bytes(MAX_VALUE_BYTES),
  level: u16,
  present: u16,
  linked: u16,
  lock: u64,
  next: array(u64, MAX_LEVEL),
});
export type Node = View<typeof Node>;

export function nodeBytes(level: number): number {
  return Math.ceil((Node.offsetOf('next') + 8 * level) / 64) * 64;
}

export const Action = { Insert: 1, Remove: 2, Update: 3 } as const;

const Operands = union('operands', { predecessors: array(u64, MAX_LEVEL), value: bytes(MAX_VALUE_BYTES) });

/** `length` counts the bytes of `operands` that are in use. */
export const LogEntry = struct(
  'log_entry',
  { checksum: u32, active: u8, action: u8, length: u16, node: u64, operands: Operands },
  { size: 256 },
);
export type LogEntry = View<typeof LogEntry>;

/** The log starts the device. Each operation under way has an entry of its own. */
export const LOG_ENTRIES = 4;
/** The list's head is the heap's first node. */
export const HEAD = LOG_ENTRIES * LogEntry.size;
