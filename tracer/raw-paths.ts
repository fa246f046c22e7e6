// A path is bytes. It is kept a character for each (latin1), and is decoded only to be shown.

export function rawOf(text: string): string {
  return Buffer.from(text).toString('latin1');
}

/** As `node:fs` takes it. */
export function pathBytes(raw: string): Buffer {
  return Buffer.from(raw, 'latin1');
}
