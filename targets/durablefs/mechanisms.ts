import { type Exemption, exempt, type Mechanism, type Range, redoLog } from 'afterimage';
import { BLOCK_BYTES, blockOf } from '../shared/radix-tree.js';
import { LogPointers, LogRecord, RecordType } from './layout.js';
import { isBit, isUpdate, targetOf } from './updates.js';

function replayOf(record: LogRecord): Range & { bytes?: Uint8Array } {
  const target = targetOf(record.$pm, record);
  // A bitmap word holds the bits of other records too.
  if (isBit(record)) return target;
  const value = record.type === RecordType.Mapping ? blockOf(record.value) : record.value;
  const bytes = new Uint8Array(target.size).map((_zero, index) => Math.floor(value / 256 ** index) % 256);
  return { ...target, bytes };
}

export const log: Mechanism = redoLog({
  name: 'log',
  record: LogRecord,
  validBy: { descriptor: LogPointers, tail: 'end' },
  role: ({ type }) => (type === RecordType.Commit ? 'commit' : type === RecordType.End ? 'end' : 'update'),
  transaction: (record) => record.transaction,
  payload: ({ type, subject, value }) =>
    type === RecordType.BlockBit && value !== 0 ? [{ address: subject * BLOCK_BYTES, size: BLOCK_BYTES }] : [],
  replays: (record) => (isUpdate(record) ? [replayOf(record)] : []),
});

export const exemptions: readonly Exemption[] = [
  exempt(LogPointers, ['start'], 'the log is cleared to make room, whether or not the call then commits'),
];
