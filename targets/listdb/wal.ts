import { Errno, type Pm } from 'afterimage';
import { crc32cAt } from '../shared/crc32c.js';
import { towerHeight } from '../shared/tower-height.js';
import { Entry, MAX_HEIGHT, Tower } from './layout.js';

const LINE_BYTES = 64;
const CHECKED_FROM = Entry.offsetOf('length');
const TOWER = Entry.offsetOf('tower');

function entryBytes(length: number): number {
  return Math.ceil((Entry.size + length) / LINE_BYTES) * LINE_BYTES;
}

export function endOf(entry: Entry): number {
  return entry.$address + entryBytes(entry.length);
}

/** The log is never reused, so a position serves as a sequence number and needs no counter of its own. */
function sequenceAt(address: number): number {
  return address / LINE_BYTES;
}

/** Leaves out the pointers, which change later. */
function checksumOf({ $pm, $address, length }: Entry): number {
  const header = crc32cAt($pm, $address + CHECKED_FROM, TOWER - CHECKED_FROM);
  return crc32cAt($pm, $address + Entry.size, length, header);
}

export function appendEntry(pm: Pm, tail: number, opcode: number, key: number, value: Uint8Array): Entry {
  if (tail + entryBytes(value.length) > pm.size) throw new Errno('ENOSPC');
  const entry = Entry.at(pm, tail);
  entry.sequence = sequenceAt(tail);
  entry.height = towerHeight(entry.sequence, 2, MAX_HEIGHT);
  entry.opcode = opcode;
  entry.key = key;
  entry.length = value.length;
  entry.value = value;
  pm.fill(tail + TOWER, Tower.size, 0);
  entry.checksum = checksumOf(entry);
  pm.persist(tail, Entry.size + value.length);
  return entry;
}

function isIntact(entry: Entry): boolean {
  if (entry.sequence !== sequenceAt(entry.$address) || endOf(entry) > entry.$pm.size) return false;
  return entry.checksum === checksumOf(entry);
}

/** The entries from `start` up to `end`, or up to the first that is torn or was never written. */
export function readEntries(pm: Pm, start: number, end: number = pm.size): Entry[] {
  const entries: Entry[] = [];
  for (let address = start; address < end; ) {
    const entry = Entry.at(pm, address);
    if (!isIntact(entry)) break;
    entries.push(entry);
    address = endOf(entry);
  }
  return entries;
}
