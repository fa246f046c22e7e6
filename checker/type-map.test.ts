import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { trailing, u8, u32, u64 } from '../annotations/field-types.js';
import { struct } from '../annotations/struct.js';
import { tag } from './fixtures/tag.js';
import { indexRanges } from './range-index.js';

const Pair = struct('pair', { left: u32, right: u32, rest: u64 });
const Wide = struct('wide', { a: u64, b: u64, c: u64, d: u64 });
const Named = struct('named', { length: u8, name: trailing('length') });

function labelsOf(program) {
  const { facts } = tag([], program);
  return facts.stores.map((store) => facts.types.labelOf(store));
}

describe('the type map', () => {
  it('gives a raw store the type of the latest view at its time', () => {
    const labels = labelsOf((pm) => {
      pm.writeU32(68, 1);
      Pair.at(pm, 64);
      pm.writeU32(68, 2);
      Wide.at(pm, 56);
      pm.writeU32(68, 3);
      Pair.at(pm, 64);
      pm.writeU32(64, 4);
      pm.writeU32(80, 5);
      pm.writeU32(88, 6);
    });
    expect(labels).toEqual([undefined, 'pair.right', 'wide.b', 'pair.left', 'wide.d', undefined]);
  });

  it('names the fields of a wider store, and gives no type to one that overruns the struct', () => {
    const labels = labelsOf((pm) => {
      pm.atomic(Pair.at(pm, 0), { left: 1, right: 2 });
      pm.fill(Wide.at(pm, 64).$address, 32, 1);
      pm.fill(64, 4096, 2);
    });
    expect(labels).toEqual(['pair.{left,right}', 'wide', undefined]);
  });

  it('follows a variable-length record to its end', () => {
    const labels = labelsOf((pm) => {
      Object.assign(Named.at(pm, 0), { length: 20, name: new Uint8Array(20) });
      pm.copy(Named.at(pm, 64).$address, 0, 21);
    });
    expect(labels).toEqual(['named.length', 'named.name', 'named.{length,name}']);
  });
});

it('finds the same half-open ranges as a plain search (seed 1)', () => {
  const range = fc.record({ address: fc.nat(60), size: fc.integer({ min: 1, max: 20 }) });
  const property = fc.property(fc.array(range), fc.nat(80), (ranges, address) => {
    const expected = ranges.filter((one) => one.address <= address && address < one.address + one.size);
    expect(new Set(indexRanges(ranges)(address))).toEqual(new Set(expected));
  });
  fc.assert(property, { seed: 1 });
});
