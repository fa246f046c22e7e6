import { describe, expect, it } from 'vitest';
import { appendLog } from '../annotations/append-log.js';
import { trailing, u8, u64 } from '../annotations/field-types.js';
import { struct } from '../annotations/struct.js';
import { tag } from './fixtures/tag.js';

const Owner = struct('owner', { tail: u64 }, { size: 64 });
const Entry = struct('entry', { value: u64, nameLength: u8, name: trailing('nameLength') });
const Footer = struct('footer', { next: u64 });
const FIRST = 1024;
const SECOND = 4096;
const pages = { size: 256, footer: Footer, footerOffset: 248, next: 'next' } as const;
const log = appendLog({ name: 'log', owner: Owner, tail: 'tail', entries: [Entry], pages });
const startingAt = (tail) => ({ before: (pm) => pm.writeU64(0, tail) });

function writeEntry(pm, address) {
  pm.fill(address, 16, 0);
  return Object.assign(Entry.at(pm, address), { value: 7, nameLength: 7, name: new Uint8Array(7).fill(1) });
}

function appendAcrossPages(fault) {
  return tag(
    [log],
    (pm, { at }) => {
      at('first');
      pm.flush(writeEntry(pm, FIRST + (fault === 'into footer' ? 240 : 224)));
      at('link');
      if (fault !== 'no link') Footer.at(pm, FIRST + 248).next = SECOND;
      if (fault !== 'link unflushed') pm.flush(FIRST + 248, 8);
      at('second');
      pm.flush(writeEntry(pm, SECOND));
      at('third');
      const third = () => pm.flush(writeEntry(pm, SECOND + (fault === 'overlap' ? 12 : 16)));
      if (fault !== 'entry after tail') third();
      if (fault !== 'no fence') pm.fence();
      at('tail');
      Owner.at(pm, 0).tail = SECOND + (fault === 'short tail' ? 16 : 32);
      pm.persist(0, 8);
      at('third');
      if (fault === 'entry after tail') third();
    },
    startingAt(FIRST + 224),
  );
}

describe('a log of linked pages', () => {
  it('protects its entries and its tail across a page boundary', () => {
    const result = appendAcrossPages(undefined);
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual(['link']);
    expect(result.plans).toEqual(['before tail', 'after tail']);
    expect(result.halfway).toEqual(expect.arrayContaining(['up to first', 'up to third', 'lost first']));
    expect(['second', 'tail'].flatMap(result.phasesOf)).toEqual(['1 entries', '2 tail']);
  });

  it.each([
    ['no fence', 'ordering: third -> tail'],
    ['link unflushed', 'ordering: link -> tail'],
    ['entry after tail', 'ordering: third -> tail'],
    ['no link', 'location: tail'],
    ['short tail', 'location: third'],
    ['into footer', 'location: first'],
    ['overlap', 'data: third'],
  ])('flags %s', (fault, violation) => {
    const result = appendAcrossPages(fault);
    expect(result.violations).toContain(violation);
    expect(result.unprotected).toContain('second');
  });

  it('takes neither a tail that leaves 0, an edit below the tail nor a copy of the owner as an append', () => {
    const result = tag([log], (pm, { at, returns }) => {
      at('create');
      Owner.at(pm, 0).tail = FIRST;
      pm.persist(0, 8);
      at('append');
      pm.persist(writeEntry(pm, FIRST));
      Owner.at(pm, 0).tail = FIRST + 16;
      pm.persist(0, 8);
      returns();
      at('edit');
      Entry.at(pm, FIRST).value = 8;
      at('copy');
      pm.copy(Owner.at(pm, 64).$address, 0, 64);
    });
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual(['create', 'edit', 'copy']);
  });
});

describe('a log without pages', () => {
  const flat = appendLog({
    name: 'flat',
    owner: Owner,
    tail: 'tail',
    addressOf: (_, tail) => FIRST + tail,
    entries: [Entry],
  });
  const append = (fenced) =>
    tag([flat], (pm, { at }) => {
      at('entry');
      pm.flush(writeEntry(pm, FIRST));
      if (fenced) pm.fence();
      at('tail');
      Owner.at(pm, 0).tail = 16;
      pm.persist(0, 8);
    });

  it('follows a relative tail from 0', () => {
    expect(append(true).unprotected).toEqual([]);
    expect(append(false).violations).toEqual(['ordering: entry -> tail']);
  });
});
