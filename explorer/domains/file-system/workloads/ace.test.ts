import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { aceText } from '../fixtures/ace-text.js';
import { parse } from '../j-lang/parse.js';
import { aceSuite } from './ace.js';

test.each([
  [1, 68, '9e558d27abf18bd77fdad25c002296b9b155043582d3b71e845a00ab1579967e'],
  [2, 4624, '8e110563acf70171569a38f69ad05c7a27a966a34ac084a99d9e591d634cc3e8'],
  [3, 50653, 'a90b6e9205a91c1fdd4d77f36620b11d3c2956642a36cfd16f0dd7efc6ab12af'],
])("length %i gives Silhouette's %i files, byte for byte", (length, count, sum) => {
  expect(aceSuite(length).count).toBe(count);
  const hash = createHash('sha256');
  for (let index = 0; index < count; index++) hash.update(aceText(length, index));
  expect(hash.digest('hex')).toBe(sum);
});

test.each([
  [1, 1],
  [2, 23],
  [3, 251],
])('the suite of length %i holds what its files read as', (length, stride) => {
  const suite = aceSuite(length);
  for (let index = 0; index < suite.count; index += stride) {
    const name = `ace:seq${length}/j-lang${index + 1}`;
    expect([suite.at(index)]).toEqual(parse(aceText(length, index), name));
  }
});
