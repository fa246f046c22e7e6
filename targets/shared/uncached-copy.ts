import type { Pm } from 'afterimage';

/**
 * Copies as Linux's cache-bypassing copy does: the aligned middle is non-temporal, but the bytes before the first
 * 8-byte boundary and the last one to three go through the cache. The caller must flush those edges, and fence.
 */
export function copyUncached(pm: Pm, address: number, source: Uint8Array): void {
  const headLength = Math.min(source.length, -address & 7);
  const middleEnd = headLength + ((source.length - headLength) & ~3);
  if (headLength > 0) pm.write(address, source.subarray(0, headLength));
  if (middleEnd > headLength) pm.writeNonTemporal(address + headLength, source.subarray(headLength, middleEnd));
  if (middleEnd < source.length) pm.write(address + middleEnd, source.subarray(middleEnd));
}
