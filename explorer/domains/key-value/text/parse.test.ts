import { expect, test } from 'vitest';
import { PLAIN } from '../fixtures/map-store.js';
import { looksLikeWorkload, parse } from './parse.js';
import { describe } from './print.js';

const read = (text) => parse(text, 'a.kv', PLAIN)[0].operations.map(describe);

test('every statement is read, and each put of a key gets the next version', () => {
  const text = 'put 1..2\nput 1 bytes 100\nput 2 version 9\nput 2\nget 30,20..5\ndelete 0x10\nscan\nscan 3..5\nsync';
  expect(read(`${text}\nbackground 2\nremount\nunmount`)).toEqual([
    ...['put 1 version 1', 'put 2 version 1', 'put 1 bytes 100 version 2', 'put 2 version 9', 'put 2 version 10'],
    ...['get 30', 'get 20', 'get 10', 'delete 16', 'scan', 'scan 3..5', 'sync', 'background', 'background'],
    ...['unmount', 'mount', 'unmount'],
  ]);
});

test('a file is read as editors save it', () => {
  const text = '\ufeff# A comment\r\nMount\r\n\r\n\tPUT\u00a01  # another\rget 1 , 3 .. 5 \n\u001a';
  expect(read(text)).toEqual(['put 1 version 1', 'get 1', 'get 3', 'get 5']);
});

test('on the small device, writes may fail and reads may not', () => {
  expect(parse('smalldevice\nput 1\nget 1', 'a.kv', PLAIN)).toEqual([
    {
      name: 'a.kv',
      smallDevice: true,
      operations: [expect.objectContaining({ kind: 'put', mayFail: true }), { kind: 'get', key: 1 }],
    },
  ]);
});

test.each([
  ['# nothing', 'a.kv: there is no statement'],
  ['put 1\r\n\r\ndelet 1', 'a.kv:3: unknown statement "delet" for a key-value store; did you mean delete?'],
  ['constructor', 'a.kv:1: unknown statement "constructor"'],
  ['put', 'a.kv:1: put needs a key'],
  ['put 0', 'a.kv:1: a key is a whole number from 1 to 4294967294, not "0"'],
  ['get apple', 'not "apple"'],
  ['get 1.5', '"1.5" is no key or range'],
  ['put 1 100', 'a.kv:1: unexpected "100"; the form is "put KEYS [bytes N] [version N]"'],
  ['put 1 bytes', 'put needs a length'],
  ['put 1 version 251', 'a version is a whole number from 1 to 250'],
  ['put 5,4..9', 'the range 5,4..9 never reaches 9'],
  ['put 1..4000000000', 'a range has at most 1000000 keys'],
  ['scan 5..1', 'a scan takes every key from a lower to a higher one'],
  ['put 1\nmount', 'a.kv:2: the store is already mounted'],
  ['unmount\nget 1', 'a.kv:2: get comes while the store is not mounted'],
  ['put 1\nsmalldevice', 'a.kv:2: smalldevice must come before the first operation'],
])('%j is refused', (text, message) => {
  expect(() => parse(text, 'a.kv', PLAIN)).toThrow(expect.objectContaining({ name: 'InputError' }));
  expect(() => parse(text, 'a.kv', PLAIN)).toThrow(message);
});

test.each([
  ['broken.KV', 'nonsense', true],
  ['steps.txt', 'put 1\nptu 2', true],
  ['README.md', 'put 1', false],
  ['notes.txt', 'Some\nother\ntext', false],
])('whether %s is meant as a workload', (name, text, expected) => {
  expect(looksLikeWorkload(text, name)).toBe(expected);
});
