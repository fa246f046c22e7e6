import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DenovaMount, pages } from './fixtures/denova-mount.js';
import { countMappings } from './recovery.js';

const PAGE = 4096;

describe.each([true, false])('with checksums=%s', (checksums) => {
  it('shares equal pages within a write and between files, and frees the rest', () => {
    const mount = new DenovaMount({ checksums });
    mount.write('/a', 0, pages(1, 2, 1));
    mount.write('/b', 0, pages(2, 1));
    const [one, two] = mount.blocks('/a');
    const free = mount.freePages;
    mount.drain();
    expect([mount.blocks('/a'), mount.blocks('/b')]).toEqual([
      [one, two, one],
      [two, one],
    ]);
    expect(mount.freePages).toBe(free + 3);
    expect([mount.record(1).ref_count, mount.record(1).update_count]).toEqual([3, 0]);
  });

  it('changes no attribute, even of a file whose ctime is later than its mtime', () => {
    const mount = new DenovaMount({ checksums });
    mount.write('/a', 0, pages(1, 1));
    mount.tick();
    mount.fs.chmod('/a', 0o600);
    const before = mount.fs.stat('/a');
    mount.tick();
    mount.drain();
    expect(mount.fs.stat('/a')).toEqual(before);
    mount.crash();
    expect(mount.fs.stat('/a')).toEqual(before);
  });
});

it('frees a shared block with its last reference, and not before', () => {
  const mount = new DenovaMount();
  for (const path of ['/a', '/b']) mount.write(path, 0, pages(1));
  mount.drain();
  const [block] = mount.blocks('/a');
  mount.fs.unlink('/a');
  expect([mount.volume.allocator.isFree(block * PAGE), mount.record(1).ref_count]).toEqual([false, 1]);
  mount.fs.truncate('/b', 0);
  expect([mount.volume.allocator.isFree(block * PAGE), mount.record(1)]).toEqual([true, undefined]);
  expect(mount.volume.fact.survey()).toEqual({ homes: [], collisions: [], blocks: [] });
});

it('waits while the device is full', () => {
  const mount = new DenovaMount({}, 'small');
  mount.write('/a', 0, pages(1, 1));
  expect(() => {
    for (let file = 0; ; file++) mount.fs.mkdir(`/${file}`, 0o755);
  }).toThrow('ENOSPC');
  mount.drain();
  expect(new Set(mount.blocks('/a')).size).toBe(2);
  for (const file of [0, 1, 2]) mount.fs.rmdir(`/${file}`);
  mount.drain();
  expect(new Set(mount.blocks('/a')).size).toBe(1);
});

it('keeps contents and exact counts through writes, truncations, steps, remounts and crashes (seed 1)', () => {
  const alike = new DenovaMount({}, 'small').numbersAt(5, 5);
  const step = fc.record({
    kind: fc.constantFrom('write', 'write', 'write', 'step', 'step', 'step', 'truncate', 'remount', 'crash'),
    file: fc.nat(1),
    page: fc.nat(4),
    numbers: fc.array(fc.constantFrom(...alike), { minLength: 1, maxLength: 3 }),
  });
  const property = fc.property(fc.array(step, { minLength: 30, maxLength: 60 }), (steps) => {
    const mount = new DenovaMount({}, 'small');
    const expected = [Buffer.alloc(8 * PAGE), Buffer.alloc(8 * PAGE)];
    for (const file of [0, 1]) mount.create(`/${file}`);
    for (const { kind, file, page, numbers } of steps) {
      if (kind === 'write') {
        mount.write(`/${file}`, page * PAGE, pages(...numbers));
        expected[file].set(pages(...numbers), page * PAGE);
      } else if (kind === 'truncate') {
        mount.fs.truncate(`/${file}`, page * PAGE);
        expected[file].fill(0, page * PAGE);
      } else if (kind === 'step') mount.fs.background();
      else mount[kind]();
      mount.fs.audit();
    }
    mount.drain();
    for (const [file, bytes] of expected.entries()) {
      mount.fs.truncate(`/${file}`, bytes.length);
      expect(bytes.equals(mount.read(`/${file}`))).toBe(true);
    }
    const { fact, inodes } = mount.volume;
    const mappings = countMappings(inodes.values());
    expect(mappings.size).toBeLessThanOrEqual(alike.length);
    for (const [block, count] of mappings) expect(fact.recordOf(block).ref_count).toBe(count);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
