import { describe, expect, it } from 'vitest';
import { array, at, bigU64, bytes, i8, i16, i32, i64, trailing, u8, u16, u32, u64 } from './field-types.js';
import { struct, union } from './struct.js';

function hostOf(size = 256) {
  const buffer = new ArrayBuffer(size);
  const memory = new Uint8Array(buffer);
  const stores = [];
  const write = (address, source) => memory.set(source, address);
  const beginStore = (address, length) => stores.push([address, length]);
  return {
    buffer,
    bytes: memory,
    view: new DataView(buffer),
    stores,
    write,
    noteView() {},
    noteRead() {},
    beginStore,
    endStore() {},
  };
}

describe('a struct', () => {
  it('aligns fields as C does, and honours explicit offsets and sizes', () => {
    const Record = struct('record', { a: u8, b: u32, c: u16, d: u64, e: at(27, u16) }, { size: 40 });
    expect(['a', 'b', 'c', 'd', 'e'].map(Record.offsetOf)).toEqual([0, 4, 8, 16, 27]);
    expect(Record.size).toBe(40);
  });

  it.each([
    [u8, 200, 'c8'],
    [u16, 0x1234, '3412'],
    [u32, 0xfedcba98, '98badcfe'],
    [u64, 2 ** 53 - 1, 'ffffffffffff1f00'],
    [i8, -2, 'fe'],
    [i16, -2, 'feff'],
    [i32, -2, 'feffffff'],
    [i64, -(2 ** 32) - 1, 'fffffffffeffffff'],
    [bigU64, 2n ** 64n - 2n, 'feffffffffffffff'],
  ])('stores integer %# little-endian, as one store', (type, value, hex) => {
    const pm = hostOf();
    const view = struct('one', { value: type }).at(pm, 8);
    view.value = value;
    expect(view.value).toBe(value);
    expect(Buffer.from(pm.buffer, 8, type.size).toString('hex')).toBe(hex);
    expect(pm.stores).toEqual([[8, type.size]]);
  });

  it('nests structs, unions and arrays', () => {
    const Either = union('either', { whole: u32, parts: array(u8, 4) });
    const Outer = struct('outer', { tag: u8, one: Either, many: array(Either, 2), label: bytes(3) });
    const outer = Outer.at(hostOf(), 16);
    outer.one.whole = 0x04030201;
    outer.many.get(1).parts.set(3, 9);
    outer.label = Uint8Array.of(7, 8);
    expect([outer.one.parts.get(2), outer.many.get(1).whole, outer.many.addressOf(1)]).toEqual([3, 0x09000000, 28]);
    expect([...outer.label]).toEqual([7, 8, 0]);
    outer.one = outer.many.get(1);
    expect(outer.one.whole).toBe(0x09000000);
    expect(() => outer.many.get(2)).toThrow('index 2 is outside outer.many');
    expect(() => Object.assign(outer, { label: new Uint8Array(4) })).toThrow('outside outer.label');
  });

  it('sizes a variable-length record by its length field or its own rule', () => {
    const pm = hostOf();
    const fields = { span: u16, length: u8, name: trailing('length') };
    const view = Object.assign(struct('name', fields).at(pm, 0), { span: 32, length: 2, name: Uint8Array.of(5, 6) });
    expect([...view.name]).toEqual([5, 6]);
    expect(view.$struct.sizeAt(pm, 0)).toBe(5);
    expect(struct('name', fields, { sizeOf: (record) => record.span }).sizeAt(pm, 0)).toBe(32);
  });

  it.each([
    [() => struct('s', { a: u32, b: at(2, u8) }), 's.b at 2 overlaps a'],
    [() => struct('s', { a: u64 }, { size: 4 }), 's is declared as 4 bytes, but its fields need 8'],
    [() => struct('s', { a: trailing('n') }), 's.a takes its length from "n"'],
    [() => struct('s', { n: u8, a: trailing('n'), b: u8 }), 's.b follows trailing bytes'],
    [() => struct('s', { a: 4 }), 's.a is not a field type'],
    [() => struct('s', { a: u8 }).offsetOf('b'), 's has no field "b"; it has a'],
    [() => bytes(0), 'bytes() needs a whole number'],
  ])('refuses bad layout %#', (define, message) => {
    expect(define).toThrow(message);
  });
});
