import { describe, expect, it } from 'vitest';
import { record } from '../fixtures/record.js';

function hitsOf(steps, { eadr = false, durable = true } = {}) {
  const program = (pm, { at }) => {
    for (const [site, step] of Object.entries(steps)) {
      at(site);
      step(pm);
    }
  };
  const { model, trace, siteOf } = record(program, { eadr });
  const hits = model.ruleHits({ start: 0, end: trace.count }, durable ? 0 : undefined, () => false);
  return hits.map(({ rule, event }) => `${rule}: ${siteOf(event)}`);
}

const store = (pm) => pm.writeU64(0, 1);
const flush = (pm) => pm.flush(0, 8);
const fence = (pm) => pm.fence();

describe('the trace rules', () => {
  it.each([
    ['a store, a flush and a fence', { store, flush, fence }],
    ['a non-temporal store and a fence', { store: (pm) => pm.fillNonTemporal(0, 64, 1), fence }],
    ['clflush and a fence', { store, flush: (pm) => pm.clflush(0, 8), fence }],
    ['a flush of which only one line is dirty', { store, flush: (pm) => pm.flush(0, 128), fence }],
    ['an unflushed store of the same value', { store: (pm) => pm.writeU64(0, 0) }],
  ])('pass %s', (_, steps) => {
    expect(hitsOf(steps)).toEqual([]);
  });

  it.each([
    [{ store }, 'unflushed-store: store'],
    [{ store: (pm) => pm.fill(0, 65, 1), flush, fence }, 'unflushed-store: store'],
    [{ store, flush, again: flush, fence }, 'redundant-flush: again'],
    [{ store, flush, fence, again: fence }, 'redundant-fence: again'],
  ])('flag case %#', (steps, hit) => {
    expect(hitsOf(steps)).toEqual([hit]);
  });

  it('ask for no flush from an operation that is not durable, or under eADR', () => {
    expect(hitsOf({ store }, { durable: false })).toEqual([]);
    expect(hitsOf({ store, fence }, { eadr: true })).toEqual([]);
  });
});
