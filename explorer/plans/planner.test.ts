import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { u32, u64 } from '../../annotations/field-types.js';
import { replication } from '../../annotations/replication.js';
import { struct } from '../../annotations/struct.js';
import { crashStateOf, planOf } from './crash-state.js';
import { analyse, imagesOf } from './fixtures/images.js';
import { reachableImages } from './fixtures/naive-machine.js';
import { planStates } from './planner.js';

const WORDS = 24;
const word = fc.constantFrom(0, 1, 6, 7, 8, 9, 16);
const value = fc.nat(2);
const programs = (words) =>
  fc.array(
    fc.oneof(
      { weight: 4, arbitrary: fc.record({ kind: fc.constant('store'), word, words, value }) },
      { weight: 1, arbitrary: fc.record({ kind: fc.constant('nt'), word, words, value }) },
      { weight: 1, arbitrary: fc.record({ kind: fc.constant('locked'), word, value }) },
      { weight: 3, arbitrary: fc.record({ kind: fc.constantFrom('clwb', 'clwb', 'clflush'), word }) },
      { weight: 2, arbitrary: fc.record({ kind: fc.constant('fence') }) },
    ),
    { minLength: 1, maxLength: 9 },
  );
const anyProgram = programs(fc.constantFrom(1, 1, 1, 2, 3));

function run(pm, program) {
  for (const { kind, word, words, value } of program) {
    const data = new Uint8Array(8 * (words ?? 1)).map((_, index) => (index % 8 === 0 ? value : 0));
    if (kind === 'store') pm.write(8 * word, data);
    else if (kind === 'nt') pm.writeNonTemporal(8 * word, data);
    else if (kind === 'locked') pm.exchange(8 * word, value);
    else if (kind === 'clwb') pm.flush(8 * word, 8);
    else if (kind === 'clflush') pm.clflush(8 * word, 8);
    else pm.fence();
  }
}

const digits = (bytes) => Array.from({ length: WORDS }, (_, index) => bytes[8 * index]).join('');
const planned = (program, strategy, options) =>
  imagesOf((pm) => run(pm, program), strategy, digits, { size: 256, ...options });

describe.each([
  ['x86', false],
  ['eADR', true],
])('on random programs under %s', (_, eadr) => {
  it('the exhaustive strategy gives just the images of a naive machine (seed 7)', () => {
    const property = fc.property(anyProgram, (program) => {
      expect(planned(program, 'exhaustive', { eadr }).images).toEqual(reachableImages(program, WORDS, eadr));
    });
    fc.assert(property, { seed: 7, numRuns: 250 });
  });

  it('every 2CP image is reachable, pairs and bulk copies included (seed 8)', () => {
    const property = fc.property(programs(fc.constantFrom(1, 1, 1, 1, 2, 5)), (program) => {
      const reachable = new Set(reachableImages(program, WORDS, eadr));
      expect(planned(program, '2cp', { eadr, pairs: true }).images.filter((image) => !reachable.has(image))).toEqual(
        [],
      );
    });
    fc.assert(property, { seed: 8, numRuns: 100 });
  });
});

describe('planning', () => {
  const stores = (count) =>
    Array.from({ length: count }, (_, line) => ({ kind: 'store', word: 8 * line, words: 1, value: 1 }));
  const lines = (bytes) => [0, 1, 2, 3].map((line) => bytes[64 * line]).join('');
  const plan = (program, strategy, options) => imagesOf((pm) => run(pm, program), strategy, lines, options);

  it('gives each store alone and all but it, and all and none at the return', () => {
    expect(plan(stores(4), '2cp').images.join(' ')).toBe('0000 0001 0010 0100 0111 1000 1011 1101 1110 1111');
  });

  it('leaves two lines half written at once', () => {
    const copies = [0, 1, 8, 9].map((word) => ({ kind: 'store', word, words: 1, value: 1 }));
    const words = (bytes) => [0, 8, 64, 72].map((at) => bytes[at]).join('');
    expect(imagesOf((pm) => run(pm, copies), '2cp', words).images).toContain('1010');
  });

  it('adds two against two with pairs', () => {
    expect(plan(stores(4), '2cp', { pairs: true }).images).toHaveLength(16);
  });

  it("tries a mechanism's own plans without the unprotected stores in flight too", () => {
    const Node = struct('node', { size: u64, sum: u32 });
    const otherCopies = ({ $address }) => [$address ^ 64];
    const mechanisms = [replication({ name: 'nodes', struct: Node, copies: 2, checksum: 'sum', otherCopies })];
    const program = (pm) => {
      for (const address of [128, 192]) {
        pm.writeU8(address, 1);
        pm.flush(address, 1);
      }
      for (const address of [0, 64]) {
        const node = Node.at(pm, address);
        node.size = 1;
        node.sum = 2;
        pm.persist(node);
      }
    };
    expect(imagesOf(program, 'mech-2cp', lines, { mechanisms }).images).toEqual(
      expect.arrayContaining(['1000', '1011']),
    );
  });

  it('tears a bulk copy a few ways only', () => {
    const { images, states } = imagesOf((pm) => pm.fill(0, 256, 1), '2cp', lines);
    expect(images).toEqual(expect.arrayContaining(['0000', '0111', '1110', '1111']));
    expect(states).toHaveLength(6);
  });

  it('tries the 2CP images first and says when it meets its bound', () => {
    const bounded = plan(stores(4), 'exhaustive', { maxStates: 1 });
    expect(bounded.images).toEqual(plan(stores(4), '2cp').images);
    expect(bounded.bounds).toEqual([expect.stringContaining('--max-states')]);
    expect(plan(stores(4), 'exhaustive', { maxStates: 16 }).bounds).toEqual([]);
  });

  it('plans an image once for each expectation, and rebuilds it from its saved form (seed 9)', () => {
    const property = fc.property(anyProgram, (program) => {
      const { analysed, device, trace } = analyse((pm) => run(pm, program), { size: 256 });
      const final = digits(device.bytes);
      const settings = { strategy: 'exhaustive', pairs: false, maxStates: 1000, seed: 0 };
      const states = [...planStates(analysed, { start: 0, end: trace.count }, settings).states];
      const imageOf = (one) => analysed.withImage(one, () => digits(device.bytes));
      expect(new Set(states.map((state) => imageOf(state) + state.returned)).size).toBe(states.length);
      expect(states.map((state) => imageOf(planOf(analysed, crashStateOf(state))))).toEqual(states.map(imageOf));
      analysed.timeline.seek(trace.count);
      expect(digits(device.bytes)).toBe(final);
    });
    fc.assert(property, { seed: 9, numRuns: 100 });
  });
});
