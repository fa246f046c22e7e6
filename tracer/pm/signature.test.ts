import { describe, expect, it } from 'vitest';
import { EventKind } from '../events.js';
import { record } from '../fixtures/record.js';

function operation(pm, at, { first = 0, second = 64, flushed = second, value = 1, site = 'second' }) {
  at('first');
  pm.writeU64(first, value);
  at(site);
  pm.writeU64(second, value);
  at('persist');
  pm.flush(first, 8);
  pm.persist(flushed, 8);
}

function areDuplicates(variation, between = () => {}) {
  const { model, paths, trace } = record((pm, { at, returns }) => {
    operation(pm, at, {});
    returns();
    between(pm);
    returns();
    operation(pm, at, { first: 1024, second: 2048, ...variation });
  });
  const ends = [...trace.kind.subarray(0, trace.count).keys()].filter(
    (event) => trace.kind[event] === EventKind.Return,
  );
  const signatures = model.signatures(paths);
  const signatureOf = (start, end) => signatures.of({ start, end }, 'put', 'ok');
  return signatureOf(0, ends[0] + 1) === signatureOf(ends[1] + 1, ends[2] + 1);
}

describe('two runs of an operation', () => {
  it('are duplicates whatever their addresses and values', () => {
    expect(areDuplicates({ value: 9 })).toBe(true);
  });

  it('differ if a step of one changes no memory', () => {
    expect(areDuplicates({ value: 0 })).toBe(false);
  });

  it('differ by a site, by which stores share a line, and by which stay in flight', () => {
    expect(areDuplicates({ site: 'other' })).toBe(false);
    expect(areDuplicates({ second: 1032 })).toBe(false);
    expect(areDuplicates({ flushed: 4096 })).toBe(false);
  });

  it('differ by what was in flight on entry', () => {
    expect(areDuplicates({}, (pm) => pm.writeU64(8192, 1))).toBe(false);
  });
});
