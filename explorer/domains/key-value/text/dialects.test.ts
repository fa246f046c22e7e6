import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../../../tracer/random.js';
import { keyValueDomain } from '../domain.js';
import { integers, strings } from '../fixtures/dialects.js';
import { ALL_METHODS, capabilities } from '../fixtures/map-store.js';
import { STRING_KEYS } from '../keys.js';
import { Script } from '../script.js';

const CAPABILITIES = capabilities([...ALL_METHODS, 'transaction']);
const read = (text) => strings.parse(text, 'a.kv')[0].operations.map(strings.describe);

function expectRoundTrip(domain, workload) {
  const text = domain.print(workload);
  expect(text).toMatch(/^[ -~\n]+$/);
  expect(domain.parse(text, 'a.kv')).toEqual([{ ...workload, name: 'a.kv' }]);
}

test('what is in quotes stays as it is', () => {
  expect(read('GET "A  b" # "c\nget "#1; .. ,"\nget "\u00e9\\n\\""\nscan "" .. "a..b"')).toEqual([
    ...['get "A  b"', 'get "#1; .. ,"', 'get "\\u00e9\\n\\""', 'scan "".."a..b"'],
  ]);
});

test('a range counts the number at the end of its keys', () => {
  const keys = strings.parse('get "k10".."k9"\nget "a08","a10".."a13"', 'a.kv')[0].operations.map(({ key }) => key);
  expect(keys).toEqual(['k10', 'k9', 'a08', 'a10', 'a12']);
});

test('a transaction is one line, and a long one is described in short', () => {
  const text = 'put "k1"\ntransaction put "k1".."k9" bytes 3; delete ";"; put "k1"\ntransaction\n';
  expect(strings.print(strings.parse(text, 'a.kv')[0])).toBe(text);
  expect(read(text)[1]).toMatch(/^transaction put "k1" bytes 3 version 2; put "k2" .*; and 7 more$/);
});

test.each([
  [strings, 'put "a"\nput 1', 'a.kv:2: this store\'s keys are strings, so "1" needs double quotes'],
  [strings, "put 'a'", 'needs double quotes'],
  [strings, 'scan "a"..5', 'needs double quotes'],
  [strings, 'put "a', 'a.kv:1: a key is one JSON string'],
  [strings, 'put "a\\x"', 'a key is one JSON string'],
  [strings, 'put "a""b"', 'a key is one JSON string'],
  [strings, 'put "a" "B"', 'unexpected "\\"B\\""'],
  [strings, 'put "\\ud800"', 'the key "\\ud800" has half of a surrogate pair'],
  [strings, 'put "a".."z"', 'the keys of the range "a".."z" must differ only in a number'],
  [strings, 'scan "b".."a"', 'from a lower to a higher one'],
  [strings, 'scan "\u{1f600}".."\uff21"', 'by UTF-16 and by UTF-8'],
  [integers, 'put "1"', "a.kv:1: this store's keys are whole numbers, not strings"],
  [integers, 'transaction put 1; get 1', 'a transaction holds only puts and deletes, not "get"'],
  [integers, 'transaction put 1 put 2', 'unexpected "put"; the form is "transaction WRITE; WRITE; ..."'],
  [keyValueDomain(), 'transaction put 1', 'a.kv:1: this store has no transactions'],
])('bad text %# is refused', (domain, text, message) => {
  const error = { name: 'InputError', message: expect.stringContaining(message) };
  expect(() => domain.parse(text, 'a.kv')).toThrow(expect.objectContaining(error));
});

test('any keys are read back as they were, in printable ASCII', () => {
  const key = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom(...'"\\#;,. \n\r\0\u001aA01') }),
    fc.constantFrom('8', '9', '10', '11', '09', '010', 'k1', 'k2', 'k3', '999999999999999', '1000000000000000'),
  );
  const property = fc.property(fc.array(key, { maxLength: 12 }), (keys) => {
    const script = new Script(STRING_KEYS);
    for (const one of keys) script.delete(one);
    for (const one of keys) script.scan(one, one);
    script.transaction(() => keys.map((one) => script.put(one)));
    expectRoundTrip(strings, script.build());
  });
  fc.assert(property, { seed: 1, numRuns: 150, examples: [[['11', '10', '9', '8']], [['11', '10', '09', '8']]] });
});

test.each([
  ['string', strings],
  ['integer', integers],
])('random workloads with %s keys, their variations and what shrinking makes of them are read back', (_, domain) => {
  const property = fc.property(fc.nat(), (seed) => {
    const random = new Random(seed);
    const whole = domain.randomWorkload(random, CAPABILITIES, domain.randomWorkload(random, CAPABILITIES));
    const operations = whole.operations
      .filter(({ kind }) => kind.endsWith('mount') || random.below(4) > 0)
      .map((operation) => random.pick([operation, ...domain.simplerThan(operation)]));
    expectRoundTrip(domain, { ...whole, operations });
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

test.each(['extended:awkward-keys', 'extended:transactions'])('%s is read back', (name) => {
  const { count, at } = strings.suite(name, capabilities(['put', 'get', 'delete', 'scan', 'transaction']));
  for (let index = 0; index < count; index++) expectRoundTrip(strings, at(index));
});
