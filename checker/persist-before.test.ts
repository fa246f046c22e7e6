import { describe, expect, it } from 'vitest';
import { u64 } from '../annotations/field-types.js';
import { persistBefore } from '../annotations/persist-before.js';
import { struct } from '../annotations/struct.js';
import { tag } from './fixtures/tag.js';

const Item = struct('ordered_item', { value: u64 });
const Slot = struct('ordered_slot', { item: u64 });
const Bit = struct('ordered_bit', { used: u64 });
const [SLOT, BIT, ITEM, OTHER_ITEM] = [0, 512, 1024, 2048];

const anyItem = persistBefore({ name: 'any item', earlier: { struct: Item }, later: { struct: Slot } });
const ownItem = persistBefore({
  name: 'own item',
  earlier: { struct: Item },
  later: { struct: Slot, fields: ['item'] },
  within: (slot) => [{ address: slot.item, size: Item.size }],
});
const detachBeforeFree = persistBefore({
  name: 'detach before free',
  earlier: { struct: Slot },
  later: { struct: Bit, when: (bit) => bit.used === 0 },
});

function store(pm, address, value, layout = Item) {
  layout.at(pm, address)[[...layout.fields.keys()][0]] = value;
}

function linkItem(rule, { fences = true, dirtiesOther = false, inNextOperation = false } = {}) {
  return tag([rule], (pm, { at, returns }) => {
    at('item');
    store(pm, ITEM, 7);
    at('other item');
    if (dirtiesOther) store(pm, OTHER_ITEM, 7);
    if (inNextOperation) returns();
    pm.flush(ITEM, 8);
    if (fences) pm.fence();
    at('link');
    store(pm, SLOT, ITEM, Slot);
    pm.persist(SLOT, 8);
  });
}

describe.each([anyItem, ownItem])('the rule "$name"', (rule) => {
  it.each([false, true])('protects the earlier store and explores the later (deferred: %s)', (inNextOperation) => {
    const result = linkItem(rule, { inNextOperation });
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual(['link']);
    expect(result.plans).toEqual(['before link']);
  });

  it.each([false, true])('is broken with no fence between them (deferred: %s)', (inNextOperation) => {
    const result = linkItem(rule, { fences: false, inNextOperation });
    expect(result.violations).toEqual(['ordering: item -> link']);
    expect(result.unprotected).toEqual(['item', 'link']);
  });
});

it('`within` leaves out the stores to other objects, which stay protected while nothing depends on them', () => {
  expect(linkItem(anyItem, { dirtiesOther: true }).violations).toEqual(['ordering: other item -> link']);
  const result = linkItem(ownItem, { dirtiesOther: true });
  expect(result.violations).toEqual([]);
  expect(result.unprotected).toEqual(['link']);
});

describe('detach before free', () => {
  const run = (rules, used, fences) =>
    tag(
      rules,
      (pm, { at }) => {
        at('detach');
        store(pm, SLOT, 0, Slot);
        pm.flush(SLOT, 8);
        if (fences) pm.fence();
        at('bit');
        store(pm, BIT, used, Bit);
        pm.persist(BIT, 8);
      },
      {
        before(pm) {
          pm.writeU64(SLOT, ITEM);
          pm.writeU64(BIT, 1);
        },
      },
    );

  it('applies only to the stores that `when` selects', () => {
    expect(run([detachBeforeFree], 0, true).violations).toEqual([]);
    expect(run([detachBeforeFree], 0, false).violations).toEqual(['ordering: detach -> bit']);
    expect(run([detachBeforeFree], 3, false).violations).toEqual([]);
  });

  it('does not protect a store that has to wait under another rule', () => {
    expect(run([detachBeforeFree], 0, true).unprotected).toEqual(['bit']);
    expect(run([detachBeforeFree, anyItem], 0, true).unprotected).toEqual(['detach', 'bit']);
  });
});

it('two cached stores to one line are in order with no fence', () => {
  const result = tag([anyItem], (pm) => {
    store(pm, 8, 7);
    store(pm, SLOT, 8, Slot);
    pm.persist(SLOT, 16);
  });
  expect(result.violations).toEqual([]);
});

it('a rule that names no earlier stores, or an unknown field, is refused', () => {
  expect(() => persistBefore({ name: 'empty', later: { struct: Slot } })).toThrow('needs earlier or within');
  const later = { struct: Slot, fields: ['itme' as 'item'] };
  expect(() => persistBefore({ name: 'typo', earlier: { struct: Item }, later })).toThrow('no field "itme"');
});
