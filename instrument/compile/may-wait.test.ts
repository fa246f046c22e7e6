import { expect, test } from 'vitest';
import { mayWait } from './may-wait.js';

test.each([
  ['var api = require("afterimage"), c = require("node:crypto"); c.createHash("sha1"); // then flush', false],
  ['new Promise((resolve, reject) => {})', true],
  ['globalThis.setTimeout(flush)', true],
  ['return { then(go) { go(); } }', true],
  ['require("node:fs").readFile(name, done)', true],
  ['require(name)', true],
  ['require("node:crypto").scrypt(word, salt, 8, done)', true],
])('%s: %s', (code, expected) => {
  expect(mayWait(code)).toBe(expected);
});
