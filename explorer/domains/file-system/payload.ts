import { mix } from '../../../tracer/hash.js';

export const MAX_WRITE_BYTES: number = 16 * 2 ** 20;
export const MAX_SEED = 9999;

const TEXTS = {
  letters: 'abcdefghijklmnopqrstuvwxyz123456',
  direct: 'ddddddddddklmnopqrstuvwxyz123456',
  mapped: 'mmmmmmmmmmklmnopqrstuvwxyz123456',
  zeros: '\0',
} as const;

/** What a write holds: one of j-lang's repeating texts, zeros, or the noise that a seed picks. */
export type Pattern = keyof typeof TEXTS | number;
export const NAMED_PATTERNS = Object.keys(TEXTS) as readonly (keyof typeof TEXTS)[];

interface Write {
  readonly offset: number;
  readonly length: number;
  readonly pattern: Pattern;
}

// Odd, so that no two seeds give the same page at different places in a write.
const SEED_STRIDE = 7;
const SMALLEST_STREAM_BYTES = 2 ** 17;

function makeStream(name: keyof typeof TEXTS | 'noise', length: number): Uint8Array {
  const stream = new Uint8Array(length);
  if (name !== 'noise') Buffer.from(stream.buffer).fill(TEXTS[name]);
  // Noise has no zero byte, so that a lost byte never passes for a written one.
  else for (let index = 0; index < length; index++) stream[index] = 1 + ((mix(mix(1, index), 2) >>> 0) % 255);
  return stream;
}

/** Gives the bytes of writes as windows on a few shared streams, so that a write allocates nothing. */
export class Payloads {
  private readonly streams = new Map<string, Uint8Array>();

  of({ offset, length, pattern }: Write): Uint8Array {
    const name = typeof pattern === 'number' ? 'noise' : pattern;
    let start = 0;
    if (typeof pattern === 'number') start = pattern * SEED_STRIDE;
    else if (pattern === 'letters') start = Math.max(offset, 0) % TEXTS.letters.length;
    let stream = this.streams.get(name);
    if (!stream || stream.length < start + length) {
      stream = makeStream(name, Math.max(SMALLEST_STREAM_BYTES, 2 ** Math.ceil(Math.log2(start + length))));
      this.streams.set(name, stream);
    }
    return stream.subarray(start, start + length);
  }

  clear(): void {
    this.streams.clear();
  }
}

/** The detector's own copy, which no target ever sees. */
export const payloads: Payloads = new Payloads();
const lent = new Payloads();

/** Hands a write's bytes to a target. One that changes them would spoil later workloads, so it is stopped here. */
export function lendPayload(write: Write, use: (data: Uint8Array) => void): void {
  const data = lent.of(write);
  let intact: boolean;
  try {
    use(data);
  } finally {
    intact = Buffer.compare(data, payloads.of(write)) === 0;
    if (!intact) lent.clear();
  }
  if (!intact) throw new Error("write changed the caller's buffer");
}
