// Each node has a part of the device: its header, its log and its heap.
import { at, type Mechanism, publish, type Range, struct, u32, u64, type View } from 'afterimage';

export const LOG_RECORDS = 512;
export const RecordType = { Word: 1, Extent: 2, Commit: 3, Prepared: 4 } as const;

/** `Word` sets a word of the tree. `Extent` names `value` new bytes, and `Prepared` the id of a distributed transaction. */
export const LogRecord = struct('log_record', { type: u32, address: u32, value: u64 });
export type LogRecord = View<typeof LogRecord>;

/**
 * `start` and `end` count records. `decided` is the last distributed transaction that this node, as its coordinator, has
 * committed. `hasServed` says that a mount has used the owners.
 */
export const Header = struct(
  'node_header',
  { start: u64, end: at(64, u64), root: at(128, u64), decided: at(192, u64), hasServed: u64 },
  { size: 256 },
);
export type Header = View<typeof Header>;

export const HEAP_OFFSET: number = Header.size + LOG_RECORDS * LogRecord.size;

/** `extent` is the address of the value. */
export const TreeNode = struct('tree_node', { key: u64, extent: u64, length: u64, left: u64, right: u64, height: u64 });

export function recordAt({ $pm, $address }: Header, position: number): LogRecord {
  return LogRecord.at($pm, $address + Header.size + (position % LOG_RECORDS) * LogRecord.size);
}

export function recordsOf(header: Header): LogRecord[] {
  const records: LogRecord[] = [];
  for (let position = header.start; position < header.end; position++) records.push(recordAt(header, position));
  return records;
}

export const logEnd: Mechanism = publish({
  name: 'log end',
  struct: Header,
  commit: 'end',
  exposes: (header) =>
    recordsOf(header).flatMap(({ $address, type, address, value }): Range[] => [
      { address: $address, size: LogRecord.size },
      ...(type === RecordType.Extent ? [{ address, size: value }] : []),
    ]),
});
