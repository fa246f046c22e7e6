import { describe, expect, it } from 'vitest';
import { imagesOf } from './fixtures/images.js';

const ADDRESS = { x: 0, x2: 8, y: 64, z: 128 };

function run(pm, program) {
  for (const instruction of program.split('; ')) {
    const [, name, location, value] = /^(?:([a-z]{2,}) ?)?(x2|[xyz])?(?:=(\d))?$/.exec(instruction);
    const address = ADDRESS[location];
    const actions = {
      store: () => pm.writeU64(address, +value),
      nt: () => pm.writeNonTemporal(address, Uint8Array.of(+value, 0, 0, 0, 0, 0, 0, 0)),
      xchg: () => pm.exchange(address, +value),
      cas: () => pm.compareAndSwap(address, 0, +value),
      clflush: () => pm.clflush(address, 8),
      clflushopt: () => pm.flush(address, 8),
      clwb: () => pm.flush(address, 8),
      sfence: () => pm.fence(),
      mfence: () => pm.fence(),
    };
    actions[name === undefined ? 'store' : name]();
  }
}

function outcomes(program, order, options = {}) {
  const read = (bytes) =>
    order
      .split(',')
      .map((location) => bytes[ADDRESS[location]])
      .join('');
  return imagesOf((pm) => run(pm, program), 'exhaustive', read, options).images.join(' ');
}

describe('x86', () => {
  it.each([
    [1, 'x=1; y=1', 'x,y', '00 01 10 11'],
    [2, 'x=1; sfence; y=1', 'x,y', '00 01 10 11'],
    [3, 'x=1; clflush x; y=1', 'x,y', '00 10 11'],
    [4, 'x=1; clflushopt x; y=1', 'x,y', '00 01 10 11'],
    [5, 'x=1; clwb x; sfence; y=1', 'x,y', '00 10 11'],
    [6, 'x=1; clflushopt x; mfence; y=1', 'x,y', '00 10 11'],
    [7, 'x=1; clwb x; xchg y=1', 'x,y', '00 10 11'],
    [8, 'x=1; sfence; clwb x; y=1', 'x,y', '00 01 10 11'],
    [9, 'clwb x; x=1; sfence; y=1', 'x,y', '00 01 10 11'],
    [10, 'x=1; clflush x2; y=1', 'x,y', '00 10 11'],
    [11, 'x=1; clwb x2; sfence; y=1', 'x,y', '00 10 11'],
    [12, 'x=1; clwb z; sfence; y=1', 'x,y', '00 01 10 11'],
    [13, 'x=1; clflushopt x; clflush z; y=1', 'x,y', '00 01 10 11'],
    [14, 'x=1; clwb x; x=2; sfence; y=1', 'x,y', '00 10 11 20 21'],
    [15, 'x=1; y=1; clwb x; clwb y; sfence; z=1', 'x,y,z', '000 010 100 110 111'],
    [16, 'x=1; y=1; z=1; clwb x; clwb y; clwb z; sfence', 'x,y,z', '000 001 010 011 100 101 110 111'],
    [17, 'x=1; x2=1', 'x,x2', '00 10 11'],
    [18, 'x=1; x2=1; x=2', 'x,x2', '00 10 11 21'],
    [19, 'nt x=1; y=1', 'x,y', '00 01 10 11'],
    [20, 'nt x=1; sfence; y=1', 'x,y', '00 10 11'],
    [21, 'cas x=1; sfence; y=1', 'x,y', '00 01 10 11'],
  ])('litmus test %d: %s', (_, program, order, allowed) => {
    expect(outcomes(program, order)).toBe(allowed);
  });

  it('does not let a non-temporal store flush the cached ones on its line', () => {
    expect(outcomes('x=1; nt x2=1; sfence; y=1', 'x,x2,y')).toBe('000 010 011 100 110 111');
  });

  it.each([
    [8, '00 01 10 11'],
    [16, '00 11'],
  ])('tears an aligned 16-byte store if only %d are atomic', (atomicWriteBytes, allowed) => {
    const { images } = imagesOf(
      (pm) => pm.fill(0, 16, 1),
      'exhaustive',
      (bytes) => `${bytes[0]}${bytes[8]}`,
      { atomicWriteBytes },
    );
    expect(images.join(' ')).toBe(allowed);
  });

  it('tears a small store that straddles two words', () => {
    const { images } = imagesOf(
      (pm) => pm.writeU16(7, 0x101),
      'exhaustive',
      (bytes) => `${bytes[7]}${bytes[8]}`,
    );
    expect(images.join(' ')).toBe('00 01 10 11');
  });
});

describe('eADR', () => {
  it.each([
    ['x=1; y=1; z=1', 'x,y,z', '000 100 110 111'],
    ['nt x=1; y=1', 'x,y', '00 01 10 11'],
    ['nt x=1; sfence; y=1', 'x,y', '00 10 11'],
  ])('%s', (program, order, allowed) => {
    expect(outcomes(program, order, { eadr: true })).toBe(allowed);
  });
});
