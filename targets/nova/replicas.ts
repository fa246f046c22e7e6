import type { AnyView, Pm } from 'afterimage';
import { crc32cAt } from '../shared/crc32c.js';

const CHECKSUM_SIZE = 4;

export type Checksummed = AnyView & { csum: number };
export type FieldOf<Record> = Exclude<keyof Record, keyof AnyView> & string;

/** The CRC32C of a record's bytes other than the checksum itself. */
export function checksumOf(pm: Pm, address: number, size: number, checksumOffset: number): number {
  const rest = checksumOffset + CHECKSUM_SIZE;
  return crc32cAt(pm, address + rest, size - rest, crc32cAt(pm, address, checksumOffset));
}

export function isIntact(pm: Pm, address: number, size: number, checksumOffset: number): boolean {
  return pm.readU32(address + checksumOffset) === checksumOf(pm, address, size, checksumOffset);
}

export function areEqual(pm: Pm, first: number, second: number, size: number): boolean {
  for (let offset = 0; offset < size; offset += 4) {
    if (pm.readU32(first + offset) !== pm.readU32(second + offset)) return false;
  }
  return true;
}

/** Copies a record over its other copy, durably. Records are aligned, so no byte has to go through the cache. */
export function copyRecord(record: AnyView, to: number): void {
  const { $pm: pm, $address: from, $struct: struct } = record;
  const copy = struct.at(pm, to);
  pm.writeNonTemporal(copy.$address, new Uint8Array(pm.buffer, from, struct.sizeAt(pm, from)));
  pm.fence();
}

/** Makes two copies of a fixed-size record agree, the primary winning if it is intact. False if neither is. */
export function reconcile(primary: AnyView, replica: number, checksumOffset: number): boolean {
  const { $pm: pm, $address: address, $struct: struct } = primary;
  if (isIntact(pm, address, struct.size, checksumOffset)) {
    if (!areEqual(pm, address, replica, struct.size)) copyRecord(primary, replica);
    return true;
  }
  if (!isIntact(pm, replica, struct.size, checksumOffset)) return false;
  copyRecord(struct.at(pm, replica), address);
  return true;
}

function placeOf(record: AnyView, name: string): { readonly offset: number; readonly size: number } {
  const field = record.$struct.fields.get(name);
  if (!field) throw new TypeError(`${record.$struct.name} has no field ${name}`);
  return field;
}

export function storeChecksum(record: Checksummed): void {
  const { $pm: pm, $address: address } = record;
  record.csum = checksumOf(pm, address, record.$struct.sizeAt(pm, address), placeOf(record, 'csum').offset);
}

/** Flushes the fields from `first` to `last`, and with `withChecksum` the checksum too, each line once. */
export function flushFields<Record extends Checksummed>(
  record: Record,
  first: FieldOf<Record>,
  last: FieldOf<Record>,
  withChecksum: boolean,
): void {
  const lastPlace = placeOf(record, last);
  let start = placeOf(record, first).offset;
  let end = lastPlace.offset + lastPlace.size;
  if (withChecksum) {
    const { offset } = placeOf(record, 'csum');
    start = Math.min(start, offset);
    end = Math.max(end, offset + CHECKSUM_SIZE);
  }
  record.$pm.flush(record.$address + start, end - start);
}
