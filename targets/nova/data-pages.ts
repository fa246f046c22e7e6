// File data on the device: copying it, and the checksums and parity that guard each strip of it.
import { Errno, type Pm } from 'afterimage';
import { crc32c, crc32cAt } from '../shared/crc32c.js';
import { copyUncached } from '../shared/uncached-copy.js';
import { LINE_SIZE, PAGE_SIZE, ParityStrip, STRIP_SIZE, STRIPS_PER_PAGE, StripChecksums } from './layout.js';
import type { Volume } from './volume.js';

const WORDS_PER_STRIP = STRIP_SIZE / 4;
const ZERO_PAGE = new Uint8Array(PAGE_SIZE);

/** Up to a page of zeros, which must not be written to. */
export function zeros(length: number): Uint8Array {
  return ZERO_PAGE.subarray(0, length);
}

/** Copies and flushes the edges that went through the cache. The caller must fence. */
export function copyData(pm: Pm, address: number, source: Uint8Array): void {
  if (source.length === 0) return;
  copyUncached(pm, address, source);
  const last = address + source.length - 1;
  const hasCachedHead = address % 8 !== 0;
  const sharesLine = Math.floor(address / LINE_SIZE) === Math.floor(last / LINE_SIZE);
  if (hasCachedHead) pm.flush(address, 1);
  if (last % 4 !== 3 && !(hasCachedHead && sharesLine)) pm.flush(last, 1);
}

/** The XOR of the word at `address` and of those at the same place in the page's seven later strips. */
function parityWord(view: DataView, address: number): number {
  return (
    view.getInt32(address, true) ^
    view.getInt32(address + STRIP_SIZE, true) ^
    view.getInt32(address + 2 * STRIP_SIZE, true) ^
    view.getInt32(address + 3 * STRIP_SIZE, true) ^
    view.getInt32(address + 4 * STRIP_SIZE, true) ^
    view.getInt32(address + 5 * STRIP_SIZE, true) ^
    view.getInt32(address + 6 * STRIP_SIZE, true) ^
    view.getInt32(address + 7 * STRIP_SIZE, true)
  );
}

/** Writes the checksums and the parity of pages as they now are, each array in one store. The caller must fence. */
export function protectPages({ pm, geometry, replicated }: Volume, address: number, count: number): void {
  if (!replicated) return;
  const pages = new DataView(pm.buffer, address, count * PAGE_SIZE);
  const strips = count * STRIPS_PER_PAGE;
  const words = new Int32Array(strips + count * WORDS_PER_STRIP);
  for (let strip = 0; strip < strips; strip++) words[strip] = crc32c(pages, strip * STRIP_SIZE, STRIP_SIZE);
  for (let page = 0; page < count; page++) {
    const start = strips + page * WORDS_PER_STRIP;
    const source = page * PAGE_SIZE;
    for (let word = 0; word < WORDS_PER_STRIP; word++) words[start + word] = parityWord(pages, source + word * 4);
  }
  const checksums = new Uint8Array(words.buffer, 0, strips * 4);
  pm.writeNonTemporal(StripChecksums.at(pm, geometry.checksumsOf(address)).$address, checksums);
  pm.writeNonTemporal(StripChecksums.at(pm, geometry.replicaChecksumsOf(address)).$address, checksums);
  pm.writeNonTemporal(
    ParityStrip.at(pm, geometry.parityOf(address)).$address,
    new Uint8Array(words.buffer, strips * 4),
  );
}

function matchesChecksum({ pm, geometry }: Volume, page: number, strip: number, checksum: number): boolean {
  return (
    checksum === pm.readU32(geometry.checksumsOf(page) + strip * 4) ||
    checksum === pm.readU32(geometry.replicaChecksumsOf(page) + strip * 4)
  );
}

/** Rebuilds a strip from the parity and the other seven, which fails if any of those is damaged too. */
function rebuildStrip(volume: Volume, page: number, strip: number): void {
  const { pm } = volume;
  const address = page + strip * STRIP_SIZE;
  const parity = volume.geometry.parityOf(page);
  const damaged = new DataView(pm.buffer, page, PAGE_SIZE);
  const rebuilt = Int32Array.from({ length: WORDS_PER_STRIP }, (_, word) => {
    const offset = word * 4;
    return parityWord(damaged, offset) ^ pm.readU32(address + offset) ^ pm.readU32(parity + offset);
  });
  if (!matchesChecksum(volume, page, strip, crc32c(new DataView(rebuilt.buffer), 0, STRIP_SIZE))) {
    throw new Errno('EIO', `the data page at ${page} fails its checksums, and parity cannot repair it`);
  }
  copyData(pm, address, new Uint8Array(rebuilt.buffer));
  pm.fence();
}

/** A verified window on the bytes from `start` to `end` of a data page. Page 0 stands for a hole. */
export function readPage(volume: Volume, page: number, start: number, end: number): Uint8Array {
  if (page === 0 || start === end) return zeros(end - start);
  const { pm } = volume;
  if (volume.replicated) {
    for (let strip = Math.floor(start / STRIP_SIZE); strip * STRIP_SIZE < end; strip++) {
      const checksum = crc32cAt(pm, page + strip * STRIP_SIZE, STRIP_SIZE);
      if (!matchesChecksum(volume, page, strip, checksum)) rebuildStrip(volume, page, strip);
    }
  }
  return new Uint8Array(pm.buffer, page + start, end - start);
}
