import { flushLinesOf } from '../shared/word-draft.js';
import { type Header, LOG_RECORDS, LogRecord, RecordType, recordAt, recordsOf } from './layout.js';

export type Fields = Pick<LogRecord, 'type' | 'address' | 'value'>;

const [TYPE, ADDRESS, VALUE] = (['type', 'address', 'value'] as const).map((field) => LogRecord.offsetOf(field));

/** Its first fence also completes the flushes of the values. */
export function append(header: Header, records: readonly Fields[]): void {
  const pm = header.$pm;
  const bytes = Buffer.allocUnsafe(records.length * LogRecord.size).fill(0);
  let start = 0;
  for (const { type, address, value } of records) {
    bytes.writeUInt32LE(type, start + TYPE);
    bytes.writeUInt32LE(address, start + ADDRESS);
    bytes.writeUInt32LE(value, start + VALUE);
    start += LogRecord.size;
  }
  const beforeWrap = (LOG_RECORDS - (header.end % LOG_RECORDS)) * LogRecord.size;
  pm.writeNonTemporal(recordAt(header, header.end).$address, bytes.subarray(0, beforeWrap));
  if (bytes.length > beforeWrap) pm.writeNonTemporal(recordAt(header, 0).$address, bytes.subarray(beforeWrap));
  pm.fence();
  header.end += records.length;
  pm.persist(header, 'end');
}

export function trim(header: Header): void {
  header.start = header.end;
  header.$pm.persist(header, 'start');
}

/** Updates the tree from the log, which holds one transaction at most, and empties the log. */
export function apply(header: Header): void {
  const pm = header.$pm;
  const words = recordsOf(header).filter(({ type }) => type === RecordType.Word);
  for (const { address, value } of words) pm.writeU64(address, value);
  flushLinesOf(
    pm,
    words.map(({ address }) => address),
  );
  if (words.length > 0) pm.fence();
  trim(header);
}

/** `decided` is the coordinator's answer to a node that has voted and heard no more. */
export function recover(header: Header, decided: number): void {
  const last = recordsOf(header).at(-1);
  if (!last) return;
  if (last.type !== RecordType.Commit && last.type !== RecordType.Prepared)
    throw new Error('the log ends in no commit');
  if (last.type === RecordType.Commit || last.value <= decided) apply(header);
  else trim(header);
}
