// SHA-1 as FIPS 180-4 defines it. A bundled target imports no package, not even Node's own.

const BLOCK_SIZE = 64;

/** Adds one block, given as the first 16 of `words`, to the five words of `state`. */
function compress(state: number[], words: number[]): void {
  let [a, b, c, d, e] = state;
  for (let round = 0; round < 80; round++) {
    if (round >= 16) {
      const mixed = words[round - 3] ^ words[round - 8] ^ words[round - 14] ^ words[round - 16];
      words[round] = (mixed << 1) | (mixed >>> 31);
    }
    let term: number;
    if (round < 20) term = (((b & c) | (~b & d)) + 0x5a827999) | 0;
    else if (round < 40) term = ((b ^ c ^ d) + 0x6ed9eba1) | 0;
    else if (round < 60) term = (((b & c) | (b & d) | (c & d)) + (0x8f1bbcdc | 0)) | 0;
    else term = ((b ^ c ^ d) + (0xca62c1d6 | 0)) | 0;
    const sum = (((a << 5) | (a >>> 27)) + term + e + words[round]) | 0;
    e = d;
    d = c;
    c = (b << 30) | (b >>> 2);
    b = a;
    a = sum;
  }
  state[0] = (state[0] + a) | 0;
  state[1] = (state[1] + b) | 0;
  state[2] = (state[2] + c) | 0;
  state[3] = (state[3] + d) | 0;
  state[4] = (state[4] + e) | 0;
}

/** The hash of a page, or of anything else that is a whole number of 64-byte blocks and under 512 MiB. */
export function sha1(bytes: Uint8Array): Uint8Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const state = [0x67452301, 0xefcdab89 | 0, 0x98badcfe | 0, 0x10325476, 0xc3d2e1f0 | 0];
  const words = new Array<number>(80).fill(0);
  for (let start = 0; start < bytes.length; start += BLOCK_SIZE) {
    for (let word = 0; word < 16; word++) words[word] = view.getInt32(start + word * 4);
    compress(state, words);
  }
  // The padding is a block of its own: one set bit, zeros, and the length in bits.
  words.fill(0);
  words[0] = 1 << 31;
  words[15] = (bytes.length * 8) | 0;
  compress(state, words);
  const digest = new DataView(new ArrayBuffer(state.length * 4));
  for (let word = 0; word < state.length; word++) digest.setInt32(word * 4, state[word]);
  return new Uint8Array(digest.buffer);
}
