import { createDevice, type Pm } from 'afterimage';
import { type Geometry, LOG_POINTERS, LogPointers, LogRecord, RecordType } from './layout.js';
import type { Update } from './updates.js';

const WORD_BYTES = 8;
const DRAFT_BYTES = 64;

/** The circular log. It is written with non-temporal stores alone. */
export class Ring {
  /** DRAM in which a record or a pointer is put together. */
  private drafts: { pm: Pm; words: Uint8Array[] } | undefined;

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
    const { pm } = this;
    const { pm: dram, words } = this.draftSpace();
    const draft = LogRecord.at(dram, 0);
    dram.atomic(draft, { type, transaction, previous, subject });
    draft.value = value;
    const { end } = LogPointers.at(pm, LOG_POINTERS);
    const slot = end % this.geometry.logSlots;
    const { $address } = this.recordAt(slot);
    pm.writeNonTemporal($address, words[0]);
    pm.writeNonTemporal($address + WORD_BYTES, words[1]);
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
    const { pm: dram, words } = this.draftSpace();
    dram.writeU64(0, value);
    this.pm.writeNonTemporal(LOG_POINTERS + LogPointers.offsetOf(field), words[0]);
    this.pm.fence();
  }

  private draftSpace(): { pm: Pm; words: Uint8Array[] } {
    if (this.drafts) return this.drafts;
    const pm = createDevice(DRAFT_BYTES);
    this.drafts = { pm, words: [0, WORD_BYTES].map((start) => pm.bytes.subarray(start, start + WORD_BYTES)) };
    return this.drafts;
  }
}
