const SHOWN_BYTES = 12;

/** A stored value for people: a little-endian number, or the bytes from `from` on of a wider one. */
export function formatValue(bytes: Uint8Array, from = 0): string {
  if (bytes.length <= 8) {
    return `0x${Buffer.from(bytes)
      .reverse()
      .toString('hex')
      .replace(/^0+(?=.)/, '')}`;
  }
  const shown = Buffer.from(bytes.subarray(from, from + SHOWN_BYTES)).toString('hex');
  const more = from + SHOWN_BYTES < bytes.length ? ' …' : '';
  return `${from > 0 ? `+${from}: ` : ''}${shown.replace(/..(?=.)/g, '$& ')}${more}`;
}

/** An old and a new value, both from the first byte in which they differ. */
export function formatChange(oldBytes: Uint8Array, newBytes: Uint8Array): { oldValue: string; newValue: string } {
  const from = Math.max(
    0,
    oldBytes.findIndex((byte, index) => byte !== newBytes[index]),
  );
  return { oldValue: formatValue(oldBytes, from), newValue: formatValue(newBytes, from) };
}
