import { describe, expect, test } from 'vitest';
import { crashIn, edited, stateOf } from '../fixtures/run.js';

const ATOMIC = { atomicity: 'operation', durable: true };
const FILE = 'open f O_RDWR|O_CREAT; write f 0 10';

describe('operation', () => {
  test('the states before and after pass, and one between them does not', () => {
    const { before, after, judge } = crashIn(`${FILE}; rename f g`, ATOMIC);
    expect([judge(before), judge(after)]).toEqual(['before', 'after']);
    expect(judge(stateOf(''))).toEqual({
      aspect: 'missing',
      message: '/g is missing',
      expected: 'a file of 10 bytes (the nearest allowed state is the one after the operation)',
      found: 'no such name',
    });
  });

  test('a mismatch is told against the nearer state', () => {
    const { before, judge } = crashIn(`${FILE}; unlink f`, ATOMIC);
    expect(judge(edited(before, '/f', { links: 0 }))).toMatchObject({
      aspect: 'link-count',
      expected: 'link count 1 (the nearest allowed state is the one before the operation)',
      found: 'link count 0',
    });
  });

  test('nearness counts every field that differs', () => {
    const live = (state, position) => edited(state, '/f', { blocks: position, mtime: position, ctime: position });
    const { before, after, judge } = crashIn(`${FILE}; falloc f 0 0 1`, ATOMIC, { live });
    expect(judge(edited(after, '/f', { blocks: before.tree[1].blocks })).aspect).toBe('blocks');
  });

  test('wrong contents are shown from the first wrong byte', () => {
    const { judge } = crashIn(FILE, ATOMIC, { returned: true });
    expect(judge(stateOf(`${FILE}; pwrite f 7 2 zeros`))).toEqual({
      aspect: 'contents',
      message: '/f has the wrong contents at byte 7 of 10',
      expected: 'at byte 7: "hij" (as it was after the operation)',
      found: 'at byte 7: 00 00 6a',
    });
  });

  test('after the return only the new state passes', () => {
    const { before, after, judge } = crashIn('mkdir d', ATOMIC, { returned: true });
    expect([judge(before).aspect, judge(after)]).toEqual(['missing', 'allowed']);
  });

  test('an operation with no visible effect is neither undone nor done', () => {
    const { after, judge } = crashIn(`${FILE}; close f`, ATOMIC);
    expect(judge(after)).toBe('allowed');
  });

  test('a failed operation may change nothing, even if it does so live', () => {
    const live = (state, position) => edited(state, '/', { blocks: position });
    const { before, after, judge } = crashIn('mkdir d; try mkdir d', ATOMIC, { live });
    expect([judge(before), judge(after).aspect]).toEqual(['allowed', 'blocks']);
  });

  test('a listed name that cannot be used, and a changed snapshot, are mismatches', () => {
    const { before, judge } = crashIn(`${FILE}; createSnapshot; unlink f`, ATOMIC);
    expect(judge(edited(before, '/f', { fault: 'stat fails with ENOENT' })).aspect).toBe('unreadable');
    expect(judge({ ...before, snapshots: [{ ...before.snapshots[0], id: 1 }] }).found).toBe('1 snapshot (1)');
    const snapshots = [edited(before.snapshots[0], '/f', { size: 4 })];
    expect(judge({ ...before, snapshots }).message).toBe('/f in snapshot 0 has the wrong size');
  });
});

test('without durability, any prefix that reaches the last durable operation passes', () => {
  const lazy = { atomicity: 'operation', durable: false };
  const { states, judge } = crashIn('mkdir a; sync; mkdir b; mkdir c; mkdir d', lazy, { returned: true, durable: 2 });
  expect(states.slice(2).map(judge)).toEqual(Array(4).fill('allowed'));
  expect(judge(states[0])).toMatchObject({
    message: '/a is missing (and 1 more difference)',
    expected: expect.stringMatching(/operation 2, sync/),
  });
  expect(judge(stateOf('mkdir a; mkdir c'))).toHaveProperty('aspect');
});

describe('metadata', () => {
  const METADATA = { atomicity: 'metadata', durable: true };
  const WRITE = `${FILE}; pwrite f 5 10 direct`;

  test('overwritten bytes may be old or new, with the old size or the new', () => {
    const torn = [stateOf(`${FILE}; pwrite f 6 2 direct`), stateOf(`${WRITE}; write f 6 2`)];
    expect(torn.map(crashIn(WRITE, METADATA).judge)).toEqual(['allowed', 'allowed']);
    expect(torn.map((state) => crashIn(WRITE, ATOMIC).judge(state).aspect)).toEqual(['contents', 'contents']);
  });

  test.each([
    ['an appended byte is lost', `${WRITE}; pwrite f 12 1 zeros`, 12],
    ['a byte is neither old nor new', `${WRITE}; write f 5 1; pwrite f 8 1 mapped`, 8],
    ['a byte outside the write changes', `${WRITE}; pwrite f 0 1 direct`, 0],
  ])('but not if %s', (_, statements, offset) => {
    expect(crashIn(WRITE, METADATA).judge(stateOf(statements)).message).toMatch(`wrong contents at byte ${offset} `);
  });

  test('nor after the return', () => {
    expect(crashIn(WRITE, METADATA, { returned: true }).judge(stateOf(`${WRITE}; write f 6 2`)).aspect).toBe(
      'contents',
    );
  });

  test('a pure append is atomic, and an overwrite is not', () => {
    const [append, overwrite] = [crashIn(`${FILE}; write f 10 5`, METADATA), crashIn(WRITE, METADATA)];
    expect([append.judge(append.before), overwrite.judge(overwrite.before)]).toEqual(['before', 'allowed']);
  });
});

describe('times', () => {
  const live = (state, position) => edited(edited(state, '/f', { mtime: position }), '/', { mtime: 1 });
  const crash = (times) => crashIn(`${FILE}; truncate f 4`, { ...ATOMIC, times }, { live });

  test.each([
    ['exact', 'after', '/f', 9, 'times'],
    ['ignored', 'before', '/', 9, 'before'],
    ['recovery', 'after', '/f', 9, 'after'],
    ['recovery', 'after', '/f', 2, 'times'],
    ['recovery', 'after', '/', 9, 'times'],
    ['recovery', 'before', '/f', 9, 'times'],
  ])('%s: the state %s with %s stamped %i gives %s', (times, side, path, mtime, result) => {
    const context = crash(times);
    const judgement = context.judge(edited(context[side], path, { mtime }));
    expect(judgement.aspect ?? judgement).toBe(result);
  });
});
