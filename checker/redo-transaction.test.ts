// A log whose records count once a tail has passed them, with transactions that span operations.
import { describe, expect, it } from 'vitest';
import { u32, u64 } from '../annotations/field-types.js';
import { redoLog } from '../annotations/redo-log.js';
import { struct } from '../annotations/struct.js';
import { tag } from './fixtures/tag.js';

const ROLES = ['update', 'commit', 'end'] as const;
const Log = struct('tail_log', { tail: u64 });
const LogRecord = struct('tail_record', { role: u32, id: u32, target: u32, value: u32, block: u32 }, { size: 64 });
const [RECORDS, FIELD, OTHER_FIELD, BLOCK] = [1024, 4096, 4224, 8192];

const log = redoLog({
  name: 'log',
  record: LogRecord,
  validBy: { descriptor: Log, tail: 'tail' },
  role: (record) => ROLES[record.role],
  transaction: (record) => record.id,
  payload: ({ block }) => (block === 0 ? [] : [{ address: block, size: 128 }]),
  replays: ({ target, value }) => (target === 0 ? [] : [{ address: target, size: 1, bytes: Uint8Array.of(value) }]),
});

function steps(pm, { at, returns }) {
  return {
    returns,
    append(site, role, fields = {}, fences = true) {
      const { tail } = Log.at(pm, 0);
      at(`${site} record`);
      pm.flush(Object.assign(LogRecord.at(pm, RECORDS + 64 * tail), { role: ROLES.indexOf(role), id: 1, ...fields }));
      if (fences) pm.fence();
      at(site);
      Log.at(pm, 0).tail = tail + 1;
      pm.persist(0, 8);
    },
    write(site, address, value, persists = true) {
      at(site);
      pm.writeU8(address, value);
      if (persists) pm.persist(address, 1);
    },
  };
}

const check = (program) => tag([log], (pm, script) => program(steps(pm, script)));

/** Two writes, each an operation of its own, and then a close. */
function transaction(fault?) {
  return check(({ append, write, returns }) => {
    write('data', BLOCK, 1, fault !== 'data unflushed');
    append('first', 'update', { target: FIELD, value: 1, block: BLOCK }, fault !== 'no fence before the tail');
    returns();
    append('second', 'update', { target: FIELD, value: 2 });
    append('third', 'update', { target: OTHER_FIELD, value: 3 });
    returns();
    append('commit', 'commit');
    write('apply', FIELD, fault === 'oldest value' ? 1 : 2);
    write('apply other', OTHER_FIELD, 3, fault !== 'apply unflushed');
    append('end', 'end');
  });
}

describe('a transaction over three operations', () => {
  it('protects every store, and is tested around its commit, its end and half applied', () => {
    const result = transaction();
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual([]);
    expect(['data', 'commit', 'apply', 'end'].flatMap(result.phasesOf)).toEqual([
      '1 record',
      '2 commit',
      '3 apply',
      '4 retire',
    ]);
    expect(result.plans).toEqual(['before commit', 'after commit', 'before end', 'after end']);
    expect(result.halfway).toEqual(
      ['first', 'second', 'third', 'commit record', 'apply'].map((step) => `up to ${step}`),
    );
  });

  it.each([
    ['no fence before the tail', 'ordering: first record -> first'],
    ['data unflushed', 'ordering: data -> commit'],
    ['apply unflushed', 'ordering: apply other -> end'],
    ['oldest value', 'data: apply'],
  ])('with the fault "%s" breaks %s', (fault, violation) => {
    const result = transaction(fault);
    expect(result.violations).toEqual([violation]);
    expect(result.unprotected).toEqual(expect.arrayContaining(['data', 'apply']));
  });
});

it('a change in place before the commit is not protected', () => {
  const result = check(({ append, write }) => {
    append('update', 'update', { target: FIELD, value: 1 });
    write('early', FIELD, 1);
    append('commit', 'commit');
    append('end', 'end');
  });
  expect(result.unprotected).toEqual(['early']);
});

it.each([
  [true, []],
  [false, ['ordering: commit -> apply']],
])('applying a transaction whose commit is fenced (%s) gives %j', (fences, violations) => {
  const result = tag([log], (pm, script) => {
    const { append, write } = steps(pm, script);
    append('update', 'update', { target: FIELD, value: 1 });
    pm.persist(Object.assign(LogRecord.at(pm, RECORDS + 64), { role: ROLES.indexOf('commit'), id: 1 }));
    script.at('commit');
    Log.at(pm, 0).tail = 2;
    pm.flush(0, 8);
    if (fences) pm.fence();
    write('apply', FIELD, 1);
    append('end', 'end');
  });
  expect(result.violations).toEqual(violations);
});

it('a transaction that is still open protects its records and its data, but one that never ends does not', () => {
  const run = (commits) =>
    check(({ append, write, returns }) => {
      append('update', 'update', { target: FIELD, value: 1, block: BLOCK });
      returns();
      write('data', BLOCK, 1);
      if (commits) append('commit', 'commit');
    });
  expect(run(false).unprotected).toEqual([]);
  expect(run(true).unprotected).toContain('data');
});

it("transactions interleave, and a block's earlier use is no part of the one that takes it later", () => {
  const result = check(({ append, write, returns }) => {
    append('long', 'update', { target: FIELD, value: 1 });
    returns();
    write('earlier use', BLOCK, 9);
    append('short', 'update', { id: 2, target: OTHER_FIELD, value: 2 });
    append('short', 'commit', { id: 2 });
    write('short', OTHER_FIELD, 2);
    append('short', 'end', { id: 2 });
    returns();
    write('data', BLOCK, 1);
    append('long', 'update', { block: BLOCK });
    append('long', 'commit');
    write('long', FIELD, 1);
    append('long', 'end');
  });
  expect(result.violations).toEqual([]);
  expect(result.unprotected).toEqual(['earlier use']);
});
