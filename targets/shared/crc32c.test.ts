import { expect, it } from 'vitest';
import { crc32c } from './crc32c.js';

const viewOf = (bytes) => new DataView(Uint8Array.from(bytes).buffer);
const ascending = Array.from({ length: 32 }, (_, index) => index);

it.each([
  ['no bytes', [], 0],
  ['"123456789"', Buffer.from('123456789'), 0xe3069283],
  ['32 zeros', new Array(32).fill(0), 0x8a9136aa],
  ['32 bytes of 0xff', new Array(32).fill(0xff), 0x62a8ab43],
  ['the bytes 0 to 31', ascending, 0x46dd794e],
])('gives the standard checksum of %s', (_name, bytes, expected) => {
  expect(crc32c(viewOf(bytes), 0, bytes.length)).toBe(expected);
});

it('can be continued from any point', () => {
  const view = viewOf(ascending);
  for (let cut = 0; cut <= 32; cut++) expect(crc32c(view, cut, 32 - cut, crc32c(view, 0, cut))).toBe(0x46dd794e);
});

it('gives long data that starts with zeros the checksum of its parts', () => {
  for (const zeros of [0, 63, 64, 200, 599, 600]) {
    const view = viewOf(Array.from({ length: 601 }, (_, index) => (index <= zeros ? 0 : index | 1)));
    expect(crc32c(view, 1, 600)).toBe(crc32c(view, 301, 300, crc32c(view, 1, 300)));
  }
});
