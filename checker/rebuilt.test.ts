import { describe, expect, it } from 'vitest';
import { u64 } from '../annotations/field-types.js';
import { rebuilt } from '../annotations/rebuilt.js';
import { struct } from '../annotations/struct.js';
import { tag } from './fixtures/tag.js';

const Node = struct('node', { key: u64, link: u64 }, { size: 64 });
const Boundary = struct('boundary', { address: u64 });
const NODES = { first: 1024, second: 1088, third: 1152 };
const links = { name: 'links', struct: Node, fields: ['link'] } as const;

function linkAll(pm, at) {
  for (const [site, address] of Object.entries(NODES)) {
    at(site);
    Node.at(pm, address).link = 1;
  }
}

function unflushedSites({ tagged, facts, siteOf }) {
  return facts.model
    .ruleHits({ start: 0, end: facts.trace.count }, 0, (store) => tagged.mayStayInFlight(store))
    .filter(({ rule }) => rule === 'unflushed-store')
    .map(({ event }) => siteOf(event));
}

describe('a rebuilt field', () => {
  it('needs no flush, and is tested without its first store and without its last', () => {
    const result = tag([rebuilt(links)], (pm, { at }) => linkAll(pm, at));
    expect([result.violations, result.unprotected, unflushedSites(result)]).toEqual([[], [], []]);
    expect(result.plans).toEqual(['lost first', 'lost third']);
  });

  it('excuses neither another field nor a copy over both', () => {
    const result = tag([rebuilt(links)], (pm, { at }) => {
      at('key');
      Node.at(pm, NODES.first).key = 1;
      at('copy');
      pm.fill(Node.at(pm, NODES.second).$address, 16, 1);
    });
    expect(result.unprotected).toEqual(['key', 'copy']);
    expect(unflushedSites(result)).toEqual(['key', 'copy']);
  });

  it('is excused only where `when` holds', () => {
    const when = (node) => node.$address !== NODES.second;
    const result = tag([rebuilt({ ...links, when })], (pm, { at }) => linkAll(pm, at));
    expect([result.unprotected, unflushedSites(result)]).toEqual([['second'], ['second']]);
  });

  it('is tested with a value that its operation takes back', () => {
    const result = tag([rebuilt(links)], (pm, { at }) => {
      at('lock');
      Node.at(pm, NODES.first).link = 1;
      at('unlock');
      Node.at(pm, NODES.first).link = 0;
    });
    expect(result.plans).toContain('after lock');
  });
});

describe('a checkpoint', () => {
  const upToBoundary = (_, { newValue }) => [{ address: 0, size: Number(newValue) }];

  /** It passes the first two nodes, in a later operation than the one that linked them. */
  function checkpoint(covers, flushedUpTo, fault?) {
    return tag([rebuilt({ ...links, checkpoint: { struct: Boundary, covers } })], (pm, { at, returns }) => {
      linkAll(pm, at);
      returns();
      pm.flush(NODES.first, flushedUpTo - NODES.first);
      if (fault !== 'no fence') pm.fence();
      at('boundary');
      Boundary.at(pm, 0).address = NODES.third;
      if (fault !== 'boundary unflushed') pm.persist(0, 8);
    });
  }

  it('needs only what it covers to be durable, and is tested on both sides', () => {
    const result = checkpoint(upToBoundary, NODES.third);
    expect([result.violations, result.unprotected]).toEqual([[], []]);
    expect(result.plans.slice(-2)).toEqual(['before boundary', 'after boundary']);
    expect(result.phasesOf('boundary')).toEqual(['2 checkpoint']);
  });

  it('must not pass a field that is unflushed', () => {
    const result = checkpoint(upToBoundary, NODES.second);
    expect(result.violations).toEqual(['ordering: second -> boundary']);
    expect(result.unprotected).toEqual(['first', 'second', 'boundary']);
  });

  it('must not pass a field that is unfenced', () => {
    expect(checkpoint(upToBoundary, NODES.third, 'no fence').violations).toEqual(['ordering: second -> boundary']);
  });

  it('covers every field unless it says which', () => {
    expect(checkpoint(undefined, NODES.third + 64).violations).toEqual([]);
    expect(checkpoint(undefined, NODES.third).violations).toEqual(['ordering: third -> boundary']);
  });

  it('is explored if it is not durable on return', () => {
    const result = checkpoint(upToBoundary, NODES.third, 'boundary unflushed');
    expect([result.unprotected, unflushedSites(result)]).toEqual([['boundary'], ['boundary']]);
  });
});
