import { flushLinesOf } from '../shared/word-draft.js';
import { type Header, LogRecord, RecordType, recordAt, recordsOf } from './layout.js';

export type Fields = Pick<LogRecord, 'type' | 'address' | 'value'>;

/** Its first fence also completes the flushes of the values. */
export function append(header: Header, records: readonly Fields[]): void {
  const pm = header.$pm;
  const bytes = Buffer.allocUnsafe(LogRecord.size);
  for (const [index, { type, address, value }] of records.entries()) {
    bytes.fill(0).writeUInt32LE(type, LogRecord.offsetOf('type'));
    bytes.writeUInt32LE(address, LogRecord.offsetOf('address'));
    bytes.writeUInt32LE(value, LogRecord.offsetOf('value'));
    pm.writeNonTemporal(recordAt(header, header.end + index).$address, bytes);
  }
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
