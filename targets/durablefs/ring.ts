import type { Pm } from 'afterimage';
import { type Geometry, LOG_POINTERS, LogPointers, LogRecord, RecordType } from './layout.js';
import type { Update } from './updates.js';

const WORD_BYTES = 8;
const TYPE = LogRecord.offsetOf('type');
const TRANSACTION = LogRecord.offsetOf('transaction');
const PREVIOUS = LogRecord.offsetOf('previous');
const SUBJECT = LogRecord.offsetOf('subject');

/** The circular log. It is written with non-temporal stores alone. */
export class Ring {
  /** DRAM in which each word is put together. */
  private readonly word = new Uint8Array(new ArrayBuffer(WORD_BYTES));
  private readonly draft = new DataView(this.word.buffer);

  constructor(
    private readonly pm: Pm,
    private readonly geometry: Geometry,
  ) {}

  get freeSlots(): number {
    const { start, end } = LogPointers.at(this.pm, LOG_POINTERS);
    return this.geometry.logSlots - (end - start);
  }

  /** The slots from `start` to `end`, oldest first. */
  liveSlots(): number[] {
    const { start, end } = LogPointers.at(this.pm, LOG_POINTERS);
    const { logSlots } = this.geometry;
    if (end < start || end - start > logSlots) throw new Error(`the log runs from ${start} to ${end}`);
    const slots: number[] = [];
    for (let count = start; count < end; count++) slots.push(count % logSlots);
    return slots;
  }

  read(slot: number): LogRecord {
    const record = this.recordAt(slot);
    if (record.type < RecordType.Begin || record.type > RecordType.Links) {
      throw new Error(`the log record in slot ${slot} has the unknown type ${record.type}`);
    }
    return record;
  }

  /** Returns the record's slot. The record is durable on return. */
  append(transaction: number, previous: number, { type, subject, value }: Update): number {
    const { pm, draft } = this;
    const { end } = LogPointers.at(pm, LOG_POINTERS);
    const slot = end % this.geometry.logSlots;
    const { $address } = this.recordAt(slot);
    draft.setUint16(TYPE, type, true);
    draft.setUint16(TRANSACTION, transaction, true);
    draft.setUint16(PREVIOUS, previous, true);
    draft.setUint16(SUBJECT, subject, true);
    pm.writeNonTemporal($address, this.word);
    pm.writeNonTemporal($address + WORD_BYTES, this.wordOf(value));
    // Non-temporal stores land in any order, so `end` could otherwise pass a record that is not there.
    pm.fence();
    this.movePointer('end', end + 1);
    return slot;
  }

  clear(): void {
    const { start, end } = LogPointers.at(this.pm, LOG_POINTERS);
    if (start !== end) this.movePointer('start', end);
  }

  private recordAt(slot: number): LogRecord {
    return LogRecord.at(this.pm, this.geometry.logAddress + slot * LogRecord.size);
  }

  private movePointer(field: 'start' | 'end', value: number): void {
    this.pm.writeNonTemporal(LOG_POINTERS + LogPointers.offsetOf(field), this.wordOf(value));
    this.pm.fence();
  }

  private wordOf(value: number): Uint8Array {
    this.draft.setUint32(0, value % 2 ** 32, true);
    this.draft.setUint32(4, Math.floor(value / 2 ** 32), true);
    return this.word;
  }
}
