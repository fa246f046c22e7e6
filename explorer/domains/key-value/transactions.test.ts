import { describe, expect, it } from 'vitest';
import { Random } from '../../../tracer/random.js';
import { Errno } from '../errno.js';
import { keyValueDomain } from './domain.js';
import { complaintOf, integers, sortedStore } from './fixtures/dialects.js';
import { capabilities } from './fixtures/map-store.js';
import { writesOf } from './operation.js';

const METHODS = ['put', 'get', 'delete', 'scan', 'transaction'];
const workloadOf = (...lines) => integers.parse(lines.join('\n'), 'a.kv')[0];

function stateOf(workload) {
  const store = sortedStore();
  for (const operation of workload.operations) integers.session(store).apply(operation);
  return integers.observe(store, workload);
}

function generated(domain, name, methods = METHODS) {
  const known = capabilities(methods);
  if (name === 'random') return Array.from({ length: 10 }, (_, seed) => domain.randomWorkload(new Random(seed), known));
  const { count, at } = domain.suite(name, known);
  return Array.from({ length: count }, (_, index) => at(index));
}

const transactionsIn = (workloads) =>
  workloads.flatMap(({ operations }) => operations).filter(({ kind }) => kind === 'transaction');

describe('a crash in a transaction', () => {
  const workload = workloadOf('put 1..3', 'transaction put 1; delete 2; put 4; put 4', 'put 5');
  const operations = [{ kind: 'mount' }, ...workload.operations];
  const stateAfter = (index) => stateOf({ operations: workload.operations.slice(0, index) });
  const verdict = (state, index = 4) =>
    integers.judge(state, { operations, index, lastDurable: 3, stateAfter, guarantee: {} });

  it('may leave none of it or all', () => {
    expect([verdict(stateAfter(3)), verdict(stateAfter(4))]).toEqual(['before', 'after']);
  });

  it.each([4, 5])('must not leave a part, even in operation %d', (index) => {
    expect(verdict(stateOf(workloadOf('put 1..3', 'put 1')), index)).toMatchObject({
      aspect: 'transaction',
      message: 'a transaction is only partly applied: key 1 is as after it, and key 2 as before it',
      expected: expect.stringContaining('key 2: 8 bytes of version 1 before, absent after'),
    });
  });

  it('must not leave a value that it overwrites itself', () => {
    const { message } = verdict(stateOf(workloadOf('put 1..4', 'put 1', 'delete 2')));
    expect(message).toBe('a transaction is only partly applied: key 4 is as neither before nor after it');
  });

  it('is not blamed as partial for harm to another key', () => {
    expect(verdict(stateOf(workloadOf('put 1..2')))).toMatchObject({ message: 'key 3 is missing' });
  });
});

describe('with no crash', () => {
  const complaint = (change, workloads) =>
    workloads.flatMap((workload) => {
      const store = sortedStore();
      return complaintOf(integers, { ...store, ...change(store) }, workload) ?? [];
    })[0];
  const family = generated(integers, 'extended:transactions');
  const refusing = (errno, undoes) => (store) => ({
    transaction(writes) {
      if (!undoes) store.transaction(writes.slice(0, 1));
      throw new Errno(errno);
    },
  });

  it('a correct store passes', () => {
    expect(complaint(() => ({}), [...family, ...generated(integers, 'random')])).toBeUndefined();
  });

  it('writes apply in order', () => {
    const byKind = (a, b) => a.kind.localeCompare(b.kind);
    const deletesFirst = (store) => ({ transaction: (writes) => store.transaction(writes.toSorted(byKind)) });
    expect(complaint(deletesFirst, family)).toBe('in the answer to get 10, key 10 should be absent');
  });

  it.each(['ENOSPC', 'EOPNOTSUPP'])('one that fails with %s must leave nothing', (errno) => {
    const workloads = [workloadOf('smalldevice', 'transaction put 1..2')];
    expect(complaint(refusing(errno, true), workloads)).toBeUndefined();
    expect(complaint(refusing(errno, false), workloads)).toBe('key 1 should be absent');
  });

  it('the write check makes one', () => {
    expect(complaint(() => ({ transaction() {} }), [workloadOf('put 1')])).toMatch(/^after more writes/);
  });
});

describe.each(['bounded:seq1', 'extended', 'random'])('%s', (name) => {
  it('has transactions only if the definition says so', () => {
    expect(transactionsIn(generated(integers, name))).not.toEqual([]);
    expect(transactionsIn(generated(keyValueDomain(), name))).toEqual([]);
  });

  it('puts no delete in them for a store that has none', () => {
    const writes = transactionsIn(generated(integers, name, ['put', 'get', 'transaction'])).flatMap(writesOf);
    expect(new Set(writes.map(({ kind }) => kind))).toEqual(new Set(['put']));
  });
});

it('a method that is not declared is noted', () => {
  const notes = [keyValueDomain(), integers].map((domain) => domain.notes(capabilities(METHODS)));
  expect(notes).toEqual([[expect.stringContaining('transactions: true')], []]);
});

it('a sequel writes a key of the interrupted transaction, alone and in another', () => {
  const workload = workloadOf('put 9', 'transaction put 5..6');
  const sequel = integers.sequel(stateOf(workloadOf('put 9')), { workload, index: 2 }, capabilities(METHODS));
  expect(sequel.map(integers.describe)).toEqual([
    'put 7 version 250',
    'put 5 version 250',
    'transaction put 7 version 249; put 5 version 249',
    'delete 9',
  ]);
});
