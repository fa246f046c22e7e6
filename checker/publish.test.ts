import { describe, expect, it } from 'vitest';
import { array, at, u64 } from '../annotations/field-types.js';
import { publish } from '../annotations/publish.js';
import { struct } from '../annotations/struct.js';
import { tag } from './fixtures/tag.js';

const Node = struct('published_node', { next: u64, value: u64 }, { size: 64 });
const behind = (_holder, { newValue }) => (newValue === 0n ? [] : [{ address: Number(newValue), size: Node.size }]);
const list = publish({ name: 'list', struct: Node, commit: 'next', exposes: behind });
const [HEAD, FIRST, SECOND, THIRD] = [0, 1024, 2048, 3072];

function prepare(pm, address, next = 0) {
  pm.flush(Object.assign(Node.at(pm, address), { value: 7, next }));
}

function link(pm, from, to) {
  Node.at(pm, from).next = to;
  pm.persist(from, 8);
}

function insert(fault?) {
  return tag([list], (pm, { at }) => {
    at('node');
    if (fault === 'no flush') Node.at(pm, FIRST).value = 7;
    else prepare(pm, FIRST);
    if (fault !== 'no fence') pm.fence();
    at('commit');
    if (fault === 'commit unflushed') Node.at(pm, HEAD).next = FIRST;
    else link(pm, HEAD, FIRST);
  });
}

describe('one published object', () => {
  it('is protected, and is tested just before and just after its commit', () => {
    const result = insert();
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual([]);
    expect(result.plans).toEqual(['before commit', 'after commit']);
    expect(result.phasesOf('node')).toEqual(['1 prepare']);
  });

  it.each(['no flush', 'no fence'])('breaks the order with %s', (fault) => {
    const result = insert(fault);
    expect(result.violations).toEqual(['ordering: node -> commit']);
    expect(result.unprotected).toEqual(['node', 'commit']);
  });

  it('is not protected if its commit is not durable on return', () => {
    expect(insert('commit unflushed').unprotected).toEqual(['node', 'commit']);
  });

  it.each([
    [1, true],
    [0, false],
  ])('has a wide store over bytes of %i torn, though others follow it: %s', (old, isTorn) => {
    const result = tag([list], (pm, { at, returns }) => {
      pm.fill(FIRST + 16, 32, old);
      pm.persist(FIRST, 64);
      returns();
      at('body');
      pm.fill(FIRST + 16, 32, 2);
      at('node');
      prepare(pm, FIRST);
      pm.fence();
      at('commit');
      link(pm, HEAD, FIRST);
    });
    expect(result.halfway.includes('torn body')).toBe(isTorn);
  });

  it('may have been prepared by an earlier operation', () => {
    const run = (fences) =>
      tag([list], (pm, { at, returns }) => {
        at('node');
        prepare(pm, FIRST);
        returns();
        if (fences) pm.fence();
        at('commit');
        link(pm, HEAD, FIRST);
      });
    expect(run(true).unprotected).toEqual([]);
    expect(run(false).violations).toEqual(['ordering: node -> commit']);
  });

  it('does not protect a store that reaches beyond what is exposed', () => {
    const result = tag([list], (pm, { at }) => {
      at('spill');
      pm.fill(FIRST + 32, 64, 1);
      pm.persist(FIRST + 32, 64);
      at('commit');
      link(pm, HEAD, FIRST);
    });
    expect(result.unprotected).toEqual(['spill']);
  });
});

it.each([
  [8, []],
  [4, ['atomicity: commit']],
])('a commit field at offset %i gives %j', (offset, violations) => {
  const Holder = struct(`holder_at_${offset}`, { root: at(offset, u64) });
  const root = publish({ name: 'root', struct: Holder, commit: 'root', exposes: () => [] });
  const result = tag([root], (pm, script) => {
    script.at('commit');
    Holder.at(pm, 0).root = 2 ** 40 + 1;
    pm.persist(0, 16);
  });
  expect(result.violations).toEqual(violations);
});

describe('a chain of prepared objects', () => {
  const chain = (flushesLast, options?) =>
    tag(
      [list],
      (pm, { at }) => {
        at('last');
        if (flushesLast) prepare(pm, THIRD);
        else Node.at(pm, THIRD).value = 7;
        at('inner');
        prepare(pm, SECOND, THIRD);
        prepare(pm, FIRST, SECOND);
        pm.fence();
        at('commit');
        link(pm, HEAD, FIRST);
      },
      options,
    );

  it('is exposed by the one commit, so its own pointers need no order', () => {
    const result = chain(true);
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toEqual([]);
    expect(result.plans).toEqual(['before commit', 'after commit']);
  });

  it('must be durable to its end', () => {
    expect(chain(false).violations).toEqual(['ordering: last -> commit']);
  });

  it('is followed through a pointer that reused memory held already', () => {
    const before = (pm) => pm.writeU64(SECOND, THIRD);
    expect(chain(false, { before }).violations).toEqual(['ordering: last -> commit']);
  });

  it('does not hide a change to an object that an earlier commit has exposed', () => {
    const result = tag([list], (pm, { at }) => {
      at('insert');
      prepare(pm, FIRST);
      pm.fence();
      link(pm, HEAD, FIRST);
      at('in place');
      Node.at(pm, FIRST).value = 8;
      pm.persist(FIRST, 16);
      at('insert');
      prepare(pm, SECOND, FIRST);
      pm.fence();
      link(pm, HEAD, SECOND);
    });
    expect(result.unprotected).toEqual(['in place']);
  });
});

describe('a pointer that is still in flight when the next operation exposes its object', () => {
  const run = (isCommit) =>
    tag([list], (pm, { at, returns }) => {
      at('chain');
      prepare(pm, SECOND, THIRD);
      prepare(pm, THIRD);
      if (isCommit) pm.fence();
      at('pointer');
      prepare(pm, FIRST, SECOND);
      returns();
      pm.fence();
      at('commit');
      link(pm, HEAD, FIRST);
    });

  it('keeps its own plans if it was a sound commit', () => {
    const result = run(true);
    expect(result.violations).toEqual([]);
    expect(result.plans).toEqual(['before pointer', 'after pointer', 'before commit', 'after commit']);
  });

  it('is otherwise taken for a preparation, and explored', () => {
    const result = run(false);
    expect(result.violations).toEqual([]);
    expect(result.unprotected).toContain('pointer');
  });
});

describe('an array of pointers', () => {
  const Table = struct('published_table', { slots: array(u64, 16) });
  const slots = publish({ name: 'slots', struct: Table, commit: 'slots', exposes: behind });
  const swapTwo = (fencesBetween) =>
    tag([slots], (pm, { at }) => {
      at('copy');
      pm.fill(Table.at(pm, 0).$address, Table.size, 1);
      pm.persist(0, Table.size);
      for (const slot of [0, 8]) {
        at(`slot ${slot}`);
        Table.at(pm, 0).slots.set(slot, 0);
        pm.flush(8 * slot, 8);
        if (fencesBetween || slot > 0) pm.fence();
      }
    });

  it('is tested after each commit, while a copy over it commits nothing', () => {
    const result = swapTwo(true);
    expect(result.plans).toEqual(['after slot 0', 'after slot 8']);
    expect(result.unprotected).toEqual(['copy']);
  });

  it('has a commit explored if the next store does not wait for it', () => {
    expect(swapTwo(false).unprotected).toEqual(['copy', 'slot 0']);
  });
});

it('a declaration with an unknown commit field is refused', () => {
  expect(() => publish({ name: 'list', struct: Node, commit: 'nxt' as 'next', exposes: behind })).toThrow(
    'no field "nxt"',
  );
});
