import { describe, expect, it } from 'vitest';
import { bytes, u32, u64 } from '../annotations/field-types.js';
import { redoLog } from '../annotations/redo-log.js';
import { struct } from '../annotations/struct.js';
import { tag } from './fixtures/tag.js';

const Target = struct('target', { address: u64 });
const Record = struct('record', { mark: u32, live: u32, kind: u64, target: Target, value: bytes(128), extra: u64 });
const RECORD = 1024;
const SECOND_RECORD = 2048;
const HOME = 4096;
const PAYLOAD = 8192;
const VALUE = new Uint8Array(128).fill(7);
const ROLES = ['commit', 'update', 'end'] as const;

function declare(validBy, more = {}) {
  return redoLog({
    name: 'log',
    record: Record,
    validBy,
    payload: () => [{ address: PAYLOAD, size: 8 }],
    replays: (record) =>
      record.target.address ? [{ address: record.target.address, size: 128, bytes: record.value }] : [],
    retiredBy: 'live',
    ...more,
  });
}

function fill(pm, at, address = RECORD) {
  const record = Record.at(pm, address);
  at('nested');
  record.target.address = HOME;
  at('value');
  record.value = VALUE;
  at('extra');
  record.extra = 1;
  at('live');
  record.live = 1;
  return record;
}

/** One transaction, from its payload to its retirement. */
function transact(by, fault?, options?) {
  const program = (pm, { at }) => {
    at('payload');
    pm.writeU64(PAYLOAD, 5);
    if (fault !== 'payload unflushed') pm.persist(PAYLOAD, 8);
    const record = fill(pm, at);
    if (by === 'flag' && fault !== 'body unflushed') pm.persist(record);
    at('mark');
    record.mark = 9;
    if (fault === 'first line only') pm.persist(record, 'mark');
    else if (fault !== 'commit unflushed') pm.persist(record);
    at('apply');
    pm.write(HOME, fault === 'other bytes' ? VALUE.map(() => 8) : VALUE);
    if (fault !== 'apply unflushed') pm.persist(HOME, 128);
    at('retire');
    if (fault !== 'never retired') record.live = 0;
    pm.persist(record, 'live');
  };
  return tag([declare({ [by]: 'mark' })], program, options);
}

describe.each(['flag', 'checksum'])('a record that a %s commits', (by) => {
  it('protects all four phases', () => {
    const result = transact(by);
    expect([result.violations, result.unprotected]).toEqual([[], []]);
    expect(['payload', 'nested', 'mark', 'apply', 'retire'].flatMap(result.phasesOf)).toEqual([
      '1 record',
      '1 record',
      '2 commit',
      '3 apply',
      '4 retire',
    ]);
    expect(result.plans).toEqual(
      expect.arrayContaining(['before mark', 'after mark', 'before retire', 'after retire']),
    );
  });

  it.each([
    ['payload unflushed', 'ordering: payload -> mark'],
    ['commit unflushed', 'ordering: mark -> apply'],
    ['apply unflushed', 'ordering: apply -> retire'],
    ['other bytes', 'data: apply'],
  ])('with its %s breaks %s', (fault, violation) => {
    const result = transact(by, fault);
    expect(result.violations).toEqual([violation]);
    expect(result.unprotected).toEqual(expect.arrayContaining(['value', 'mark', 'apply']));
  });

  it('protects nothing until it is retired', () => {
    const result = transact(by, 'never retired');
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual(expect.arrayContaining(['value', 'mark', 'apply']));
  });

  it('is not made anew by a lone store to its mark', () => {
    const result = tag([declare({ [by]: 'mark' })], (pm, { at }) => {
      at('mark');
      Record.at(pm, RECORD).mark = 3;
      pm.persist(RECORD, 4);
    });
    expect([result.tagged.instances, result.unprotected]).toEqual([[], ['mark']]);
  });
});

function copyWhole(by) {
  return tag([declare({ [by]: 'mark' }, { replays: undefined })], (pm, { at }) => {
    at('copy');
    pm.write(Record.at(pm, RECORD).$address, new Uint8Array(Record.size).fill(1));
    pm.persist(RECORD, Record.size);
  });
}

describe('a flag', () => {
  it('must wait for the body', () => {
    expect(transact('flag', 'body unflushed').violations).toEqual(['ordering: extra -> mark']);
  });

  it('must not be copied along with the body', () => {
    expect(copyWhole('flag').violations).toEqual(['atomicity: copy']);
  });

  it('must have been clear while the body was written', () => {
    const before = (pm) => pm.writeU32(RECORD, 9);
    expect(transact('flag', undefined, { before }).violations).toEqual(['data: mark']);
  });
});

describe('a checksum', () => {
  it('is tested on a record torn at either end, and without the last store of each other line', () => {
    const damage = transact('checksum').plans.filter((plan) => /^(torn|lost)/.test(plan));
    expect(damage).toEqual(['torn value', 'torn start of value', 'lost extra']);
  });

  it('may be copied along with the body', () => {
    const result = copyWhole('checksum');
    expect([result.violations, result.unprotected]).toEqual([[], []]);
    expect(result.plans).toEqual(expect.arrayContaining(['torn copy', 'torn start of copy']));
  });

  it('does not commit until the whole record is durable', () => {
    expect(transact('checksum', 'first line only').violations).toEqual(['ordering: extra -> apply']);
  });

  it('does not hide a part of the record that lags behind it', () => {
    const result = tag([declare({ checksum: 'mark' }, { replays: undefined })], (pm, { at }) => {
      const record = fill(pm, at);
      at('mark');
      record.mark = 9;
      pm.persist(record, 'mark');
    });
    expect(result.unprotected).toEqual(['value', 'extra']);
  });
});

describe('a transaction of several records', () => {
  function run(isFenced) {
    const log = declare({ checksum: 'mark' }, { role: (record) => ROLES[record.kind], retiredBy: undefined });
    return tag([log], (pm, { at }) => {
      const update = fill(pm, at);
      update.kind = ROLES.indexOf('update');
      at('update');
      update.mark = 9;
      pm.flush(update);
      if (isFenced) pm.fence();
      at('commit');
      pm.persist(Object.assign(Record.at(pm, SECOND_RECORD), { kind: ROLES.indexOf('commit'), mark: 9 }));
      at('apply');
      pm.write(HOME, VALUE);
      pm.persist(HOME, 128);
      at('end');
      pm.persist(Object.assign(Record.at(pm, SECOND_RECORD + 256), { kind: ROLES.indexOf('end'), mark: 9 }));
    });
  }

  it('is protected from its first update to its end record', () => {
    const result = run(true);
    expect([result.violations, result.unprotected]).toEqual([[], []]);
    expect(result.tagged.instances).toHaveLength(1);
  });

  it('must not commit before its updates are durable', () => {
    expect(run(false).violations).toEqual(['ordering: update -> commit']);
  });
});

it('a declaration names fields that its record has', () => {
  expect(() => declare({ flag: 'valid' })).toThrow('record has no field "valid"');
  expect(() => declare({})).toThrow('log "log" needs validBy to name a flag, a checksum or a tail');
});
