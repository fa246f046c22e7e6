import { describe, expect, it } from 'vitest';
import { bytes, u8, u16, u32, u64 } from '../annotations/field-types.js';
import { struct } from '../annotations/struct.js';
import { undoJournal } from '../annotations/undo-journal.js';
import { tag } from './fixtures/tag.js';

const Journal = struct('journal', { base: u64, size: u32, head: u32, tail: u32 });
const Entry = struct('entry', { target: u64, size: u8, commit: u8, id: u8, valid: u16, old: bytes(48) }, { size: 64 });
const Account = struct('account', { balance: u64, limit: u64 });
const RING = 1024;
const RING_BYTES = 256;
const ACCOUNT = 4096;

const pointers = {
  name: 'journal',
  descriptor: Journal,
  head: 'head',
  tail: 'tail',
  addressOf: (journal, value) => journal.base + value,
  buffer: (journal) => ({ address: journal.base, size: journal.size }),
} as const;
const entry = {
  struct: Entry,
  covers: (view) => ({ address: view.target, size: view.size }),
  oldBytesAt: (view) => view.$address + Entry.offsetOf('old'),
};

function startingAt(position) {
  return {
    before(pm) {
      Object.assign(Journal.at(pm, 0), { base: RING, size: RING_BYTES, head: position, tail: position });
      Account.at(pm, ACCOUNT).balance = 5;
    },
  };
}

function fillEntry(pm, address, { size = 16, old = pm.bytes.slice(ACCOUNT, ACCOUNT + size), target = ACCOUNT } = {}) {
  return Object.assign(Entry.at(pm, address), { target, size, old });
}

describe('a pre-allocating journal with commit entries', () => {
  const journal = undoJournal({
    ...pointers,
    preallocates: true,
    entry: { ...entry, valid: 'valid', ends: (view) => view.commit === 1, transaction: (view) => view.id },
  });

  function transact(fault, start = 0) {
    const slot = (index) => RING + ((start + 64 * index) % RING_BYTES);
    return tag(
      [journal],
      (pm, { at }) => {
        at('tail');
        Journal.at(pm, 0).tail = (start + 128) % RING_BYTES;
        if (fault !== 'tail unflushed') pm.flush(0, 24);
        at('body');
        const logged = fillEntry(pm, fault === 'outside' ? slot(2) : slot(0), {
          size: fault === 'half logged' ? 4 : 16,
          old: fault === 'wrong bytes' ? new Uint8Array(16) : undefined,
        });
        at('valid');
        logged.valid = 1;
        at('late');
        if (fault === 'body after valid') logged.id = 9;
        pm.flush(logged);
        if (fault !== 'entry unfenced') pm.fence();
        at('in place');
        Account.at(pm, ACCOUNT).balance = 6;
        at('unlogged');
        pm.writeU64(8192, 1);
        pm.flush(8192, 8);
        at('commit body');
        const commit = Entry.at(pm, slot(1));
        commit.commit = 1;
        if (fault !== 'in place unflushed') pm.flush(ACCOUNT, 8);
        pm.fence();
        at('commit');
        commit.valid = 1;
        pm.flush(commit);
        if (fault !== 'commit unfenced') pm.fence();
      },
      startingAt(start),
    );
  }

  it.each([0, 192])('protects all but the unlogged store, starting at %d in the ring', (start) => {
    const result = transact(undefined, start);
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual(['unlogged']);
    expect(result.plans).toEqual(['before commit', 'after commit']);
    expect(result.halfway).toContain('up to body');
    expect(['tail', 'body', 'in place', 'commit'].flatMap(result.phasesOf)).toEqual([
      '1 reserve',
      '2 log',
      '3 in place',
      '4 release',
    ]);
  });

  it.each([
    ['tail unflushed', 'ordering: tail -> in place'],
    ['entry unfenced', 'ordering: valid -> in place'],
    ['in place unflushed', 'ordering: in place -> commit'],
    ['body after valid', 'ordering: late -> valid'],
    ['outside', 'location: valid'],
    ['wrong bytes', 'data: valid'],
    ['half logged', 'data: in place'],
  ])('flags %s', (fault, violation) => {
    const result = transact(fault);
    expect(result.violations).toContain(violation);
    expect(result.unprotected).toContain('in place');
  });

  it('protects nothing if the commit is not durable on return', () => {
    const result = transact('commit unfenced');
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual(expect.arrayContaining(['in place', 'commit']));
  });

  it('keeps an outer transaction open across a nested one', () => {
    const append = (pm, index, fields) => {
      const view = Object.assign(Entry.at(pm, RING + 64 * index), fields);
      pm.persist(view);
      view.valid = 1;
      pm.persist(view);
    };
    const result = tag(
      [journal],
      (pm, { at }) => {
        at('journal');
        Journal.at(pm, 0).tail = 192;
        pm.persist(0, 24);
        append(pm, 0, { id: 1, target: ACCOUNT, size: 8, old: pm.bytes.slice(ACCOUNT, ACCOUNT + 8) });
        append(pm, 1, { id: 2, commit: 1 });
        at('in place');
        Account.at(pm, ACCOUNT).balance = 6;
        pm.persist(ACCOUNT, 8);
        at('journal');
        append(pm, 2, { id: 1, commit: 1 });
      },
      startingAt(0),
    );
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual([]);
  });
});

function tailLast(declaration, fault, start = 0) {
  return tag(
    [declaration],
    (pm, { at }) => {
      const journal = Journal.at(pm, 0);
      const tail = (start + 128) % RING_BYTES;
      const moveTail = () => {
        at('tail');
        journal.tail = tail;
        pm.persist(journal);
      };
      if (fault === 'tail first' || fault === 'reserve') moveTail();
      for (const index of [0, 1]) {
        at(`entry ${index}`);
        const view = fillEntry(pm, RING + ((start + 64 * index) % RING_BYTES));
        if (fault !== `entry ${index} unflushed`) pm.persist(view);
      }
      if (fault !== 'tail first' && fault !== 'reserve') moveTail();
      at('in place');
      Account.at(pm, ACCOUNT).balance = 6;
      if (fault !== 'in place unflushed') pm.persist(ACCOUNT, 8);
      at('head');
      journal.head = tail;
      pm.flush(journal);
      at('next');
      if (fault === 'overtaken') pm.writeU64(8192, 1);
      pm.fence();
    },
    startingAt(start),
  );
}

describe('a journal whose tail validates its entries', () => {
  const journal = undoJournal({ ...pointers, preallocates: false, entry });

  it.each([0, 192])('protects everything, starting at %d in the ring', (start) => {
    const result = tailLast(journal, undefined, start);
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual([]);
    expect(result.plans).toEqual(['before head', 'after head']);
  });

  it.each([
    ['entry 1 unflushed', 'ordering: entry 1 -> tail'],
    ['tail first', 'ordering: entry 0 -> tail'],
    ['in place unflushed', 'ordering: in place -> head'],
  ])('flags %s', (fault, violation) => {
    expect(tailLast(journal, fault, 192).violations).toContain(violation);
  });

  it('leaves the release to be explored if the next store does not wait for it', () => {
    const result = tailLast(journal, 'overtaken');
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual(['head', 'next']);
  });

  it('flags a store to old bytes that are kept outside the journal', () => {
    const BACKUP = 8192;
    const withBackup = undoJournal({ ...pointers, preallocates: false, entry: { ...entry, oldBytesAt: () => BACKUP } });
    const run = (early) =>
      tag(
        [withBackup],
        (pm, { at }) => {
          const mirror = () => {
            at('mirror');
            pm.copy(BACKUP, ACCOUNT, 16);
            pm.persist(BACKUP, 16);
          };
          mirror();
          at('journal');
          pm.persist(fillEntry(pm, RING));
          Journal.at(pm, 0).tail = 64;
          pm.persist(0, 24);
          Account.at(pm, ACCOUNT).balance = 6;
          pm.persist(ACCOUNT, 8);
          if (early) mirror();
          at('head');
          Journal.at(pm, 0).head = 64;
          pm.persist(0, 24);
          mirror();
        },
        startingAt(0),
      ).violations;
    expect(run(false)).toEqual([]);
    expect(run(true)).toEqual(['data: mirror']);
  });
});

describe('a journal that declares only its head and tail', () => {
  const tailValidates = undoJournal({ ...pointers, preallocates: false });

  it('checks phases 1, 2 and 4, and leaves in-place writes unprotected', () => {
    const result = tailLast(tailValidates, undefined, 192);
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual(['in place']);
    expect(['entry 1', 'tail', 'head'].flatMap(result.phasesOf)).toEqual(['1 log', '2 tail', '4 release']);
  });

  it.each([
    ['entry 0 unflushed', 'ordering: entry 0 -> tail'],
    ['tail first', 'ordering: entry 0 -> tail'],
  ])('flags %s', (fault, violation) => {
    expect(tailLast(tailValidates, fault).violations).toContain(violation);
  });

  it('accepts entries after the tail if it pre-allocates', () => {
    const result = tailLast(undoJournal({ ...pointers, preallocates: true }), 'reserve');
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual(['in place']);
  });
});
