import { describe, expect, it } from 'vitest';
import { storeAfter, workloadOf } from './fixtures/map-store.js';
import { judge, validateGuarantee } from './judge.js';
import { INTEGER_KEYS } from './keys.js';
import { observe } from './observe.js';

const STEPS = ['mount', 'put 1', 'put 2', 'put 1', 'delete 2', 'get 1'];
const stateOf = (text) => observe(storeAfter(text), workloadOf(text), INTEGER_KEYS);
const stateAfter = (index) => stateOf(STEPS.slice(0, index + 1).join(';'));
const operations = STEPS.map((step) => ({ kind: step.split(' ')[0] }));
const verdict = (state, index, lastDurable) =>
  judge(state, { operations, index, lastDurable, stateAfter, guarantee: {} });

describe('an atomic and durable operation', () => {
  it('leaves the state before it or the one after', () => {
    expect([verdict(stateAfter(2), 3, 2), verdict(stateAfter(3), 3, 2)]).toEqual(['before', 'after']);
    expect(verdict(stateAfter(4), 5, 4)).toBe('allowed');
  });

  it('leaves only the one after, once it has returned', () => {
    expect(verdict(stateAfter(3), 3, 3)).toBe('allowed');
    expect(verdict(stateAfter(3), 4, 4)).toMatchObject({ aspect: 'extra key', message: 'key 2 should be absent' });
  });

  it('must not harm another key', () => {
    expect(verdict(stateOf('put 1 version 2'), 3, 2)).toMatchObject({ aspect: 'missing key', found: 'key 2: absent' });
  });

  it('is explained with both values that its key may have', () => {
    expect(verdict(stateOf('put 2; put 1 bytes 4'), 3, 2)).toMatchObject({
      expected: 'key 1: 8 bytes of version 1, or 8 bytes of version 2',
      found: 'key 1: 4 bytes of version 1',
    });
  });

  it('fails on a contradiction, whatever the pairs', () => {
    const contradiction = { aspect: 'scan order' };
    expect(verdict({ ...stateAfter(3), contradiction }, 3, 2)).toBe(contradiction);
  });
});

describe('operations since the last sync', () => {
  it('may leave any prefix that reaches it', () => {
    expect([1, 2, 3, 4].map((index) => verdict(stateAfter(index), 4, 1))).toEqual(Array(4).fill('allowed'));
    expect(verdict(stateAfter(0), 4, 1)).toMatchObject({ message: 'key 1 is missing' });
  });

  it('must not persist out of order', () => {
    expect(verdict(stateOf('put 2'), 2, 0)).toMatchObject({ aspect: 'order' });
  });
});

it.each([undefined, true, { durable: 1 }, { durable: true, atomicity: 'operation' }])('%j is no guarantee', (value) => {
  expect(() => validateGuarantee(value)).toThrow('a key-value guarantee is { durable: true } or { durable: false }');
});
