import { describe, expect, it } from 'vitest';
import { Random } from '../../../../tracer/random.js';
import { keyValueDomain } from '../domain.js';
import { ALL_METHODS, capabilities } from '../fixtures/map-store.js';

const domain = keyValueDomain();

function all(name, methods?) {
  const suite = domain.suite(name, capabilities(methods));
  return Array.from({ length: suite.count }, (_, index) => suite.at(index));
}

function randomOnes(methods?) {
  const workloads = [];
  for (let seed = 0; seed < 60; seed++) {
    const parent = seed % 3 === 0 ? undefined : workloads.at(-1);
    workloads.push({ name: 'random', ...domain.randomWorkload(new Random(seed), capabilities(methods), parent) });
  }
  return workloads;
}

const kindsIn = (workloads) => [...new Set(workloads.flatMap(({ operations }) => operations.map(({ kind }) => kind)))];

function mostKeysAtOnce({ operations }) {
  const live = new Set();
  let most = 0;
  for (const { kind, key } of operations) {
    if (kind === 'put') most = Math.max(most, live.add(key).size);
    if (kind === 'delete') live.delete(key);
  }
  return most;
}

it('a bounded suite holds every sequence of its steps once, from two starts', () => {
  expect(new Set(all('bounded:seq2').map(domain.print)).size).toBe(2 * 12 ** 2);
  expect(all('bounded:seq2', ['put', 'get'])).toHaveLength(2 * 7 ** 2);
});

it('the extended suite is its families, and its names are unique', () => {
  const families = domain.suiteNames.filter((name) => name.startsWith('extended:')).flatMap((name) => all(name));
  const names = all('extended').map(({ name }) => name);
  expect([...new Set(names)]).toEqual(families.map(({ name }) => name));
});

it('a family overflows a node of 64 with long values', () => {
  expect(all('extended:long-values')[0].operations.filter(({ length }) => length > 64).length).toBeGreaterThan(64);
});

describe.each([
  ['extended', (methods?) => all('extended', methods)],
  ['random', randomOnes],
])('%s workloads', (_, make) => {
  it('use every call that the store has, and no other', () => {
    expect(kindsIn(make()).sort()).toEqual([...ALL_METHODS, 'mount', 'unmount'].sort());
    expect(kindsIn(make(['put', 'get'])).sort()).toEqual(['get', 'mount', 'put', 'unmount']);
  });

  it('overflow a node of 64 keys, and fill the small device', () => {
    const workloads = make();
    expect(Math.max(...workloads.map(mostKeysAtOnce))).toBeGreaterThan(96);
    expect(workloads.some(({ smallDevice }) => smallDevice)).toBe(true);
  });

  it('are the same each time, and can be saved as text', () => {
    const texts = make().map(domain.print);
    expect(make().map(domain.print)).toEqual(texts);
    expect(texts.map((text) => domain.print(domain.parse(text, 'a.kv')[0]))).toEqual(texts);
  });
});
