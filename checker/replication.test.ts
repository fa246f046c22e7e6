import { describe, expect, it } from 'vitest';
import { appendLog } from '../annotations/append-log.js';
import { u32, u64 } from '../annotations/field-types.js';
import { replication } from '../annotations/replication.js';
import { struct } from '../annotations/struct.js';
import { tag } from './fixtures/tag.js';

const Node = struct('node', { tail: u64, size: u64, sum: u32 });
const STRIDE = 1024;

function replicated(copies) {
  const otherCopies = ({ $address }) =>
    Array.from({ length: copies }, (_, copy) => ($address % STRIDE) + copy * STRIDE).filter(
      (other) => other !== $address,
    );
  return replication({ name: 'nodes', struct: Node, copies, checksum: 'sum', otherCopies });
}

const WAYS = {
  'by copy': (pm, to, from) => pm.copy(to, from, Node.size),
  'through DRAM': (pm, to, from) => pm.write(to, pm.bytes.slice(from, from + Node.size)),
  'field by field': (pm, to, from) => {
    const { size, sum, tail } = Node.at(pm, from);
    Object.assign(Node.at(pm, to), { size, sum, tail });
  },
};

function update(pm, at, { address = 0, copies = 2, mirror = WAYS['by copy'], fault = '', size = 9 } = {}) {
  const node = Node.at(pm, address);
  at('field');
  node.size = size;
  at('checksum');
  if (fault !== 'no checksum') node.sum = size + 1;
  pm.flush(node);
  if (fault !== 'primary unfenced') pm.fence();
  for (let copy = 1; copy < (fault === 'copy missed' ? copies - 1 : copies); copy++) {
    at('replica');
    mirror(pm, address + copy * STRIDE, address);
    pm.flush(address + copy * STRIDE, Node.size);
  }
  if (fault !== 'replica unfenced') pm.fence();
}

describe.each(Object.entries(WAYS))('replicas written %s', (_, mirror) => {
  it.each([2, 3])('are protected, with %d copies', (copies) => {
    const result = tag([replicated(copies)], (pm, { at }) => update(pm, at, { copies, mirror }));
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual([]);
    expect(result.plans).toEqual(['after checksum']);
    expect(result.halfway).toEqual([expect.stringMatching(/^up to /), expect.stringMatching(/^(torn|up to) replica$/)]);
  });

  it.each([
    ['primary unfenced', 'ordering: checksum -> replica'],
    ['no checksum', 'ordering: field -> replica'],
    ['copy missed', 'data: replica'],
  ])('are flagged with %s', (fault, violation) => {
    const result = tag([replicated(3)], (pm, { at }) => update(pm, at, { copies: 3, mirror, fault }));
    expect(result.violations).toEqual([violation]);
    expect(result.unprotected).toContain('field');
  });
});

describe('replication', () => {
  it('flags a primary that is never mirrored', () => {
    const result = tag([replicated(2)], (pm, { at }) => update(pm, at, { fault: 'copy missed' }));
    expect(result.violations).toEqual(['data: checksum']);
  });

  it('flags a second update that does not wait for the first replica', () => {
    const twice = (fault) =>
      tag([replicated(2)], (pm, { at }) => {
        update(pm, at, { fault });
        update(pm, at, { size: 20 });
      }).violations;
    expect(twice('')).toEqual([]);
    expect(twice('replica unfenced')).toEqual(['ordering: replica -> field']);
  });

  it('judges each of two objects on its own when their updates overlap', () => {
    const result = tag([replicated(2)], (pm, { at }) => {
      for (const address of [0, 64]) {
        at(`primary ${address}`);
        Object.assign(Node.at(pm, address), { size: 1, sum: 2 });
      }
      pm.persist(0, Node.size);
      for (const address of [0, 64]) {
        at(`replica ${address}`);
        pm.copy(address + STRIDE, address, Node.size);
        pm.persist(address + STRIDE, Node.size);
      }
    });
    expect(result.violations).toEqual(['ordering: primary 64 -> replica 64']);
    expect(result.unprotected).toEqual(['primary 64', 'replica 64']);
  });

  it('takes a repair from the good copy as no update', () => {
    const before = (pm) => pm.writeU64(STRIDE, 5);
    const result = tag([replicated(2)], (pm) => pm.copy(Node.at(pm, 0).$address, STRIDE, Node.size), { before });
    expect(result.tagged.instances).toEqual([]);
  });

  it('leaves a store of several mechanisms unprotected if any of them fails', () => {
    const Entry = struct('entry', { value: u64 });
    const log = appendLog({ name: 'log', owner: Node, tail: 'tail', entries: [Entry] });
    const before = (pm) => [0, STRIDE].map((address) => pm.writeU64(address, 4096));
    const append = (persisted) =>
      tag(
        [log, replicated(2)],
        (pm, { at }) => {
          at('entry');
          Entry.at(pm, 4096).value = 1;
          if (persisted) pm.persist(4096, 8);
          at('tail');
          Node.at(pm, 0).tail = 4104;
          update(pm, at);
        },
        { before },
      );
    expect(append(true).phasesOf('tail')).toEqual(['2 tail', '1 primary']);
    expect(append(true).unprotected).toEqual([]);
    // The checksum is the commit, so the tail's own plan adds nothing.
    expect(append(true).plans).not.toContain('after tail');
    expect(append(false).unprotected).toEqual(['entry', 'tail']);
  });

  it('names a declaration that fails', () => {
    const wrong = replication({ name: 'nodes', struct: Node, copies: 3, checksum: 'sum', otherCopies: () => [STRIDE] });
    expect(() => tag([wrong], (pm, { at }) => update(pm, at))).toThrow(/"nodes" failed: otherCopies gave 1 addresses/);
  });
});
