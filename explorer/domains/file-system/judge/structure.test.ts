import { expect, test } from 'vitest';
import { crashIn, edited, workloadOf } from '../fixtures/run.js';

const STRUCTURE = { atomicity: 'structure', durable: false };
const START = 'mkdir d; open f O_RDWR|O_CREAT; write f 0 10; open g O_RDWR|O_CREAT; sync';
const DURABLE = workloadOf(START).operations.length;

const crash = (statements, options) => crashIn(`${START}; ${statements}`, STRUCTURE, { durable: DURABLE, ...options });
const without = (state, path) => ({ ...state, tree: state.tree.filter((entry) => entry.path !== path) });
const entryOf = (state, path) => state.tree.find((entry) => entry.path === path);
const plus = (state, entry) => ({ ...state, tree: [...state.tree, entry] });

test('operations may persist in any order, and bytes that were written are not compared', () => {
  const { states, after, judge } = crash('mkdir a; pwrite f 0 20 direct; unlink g; mkdir b');
  expect(states.slice(DURABLE).map(judge)).toEqual(Array(5).fill('allowed'));
  expect(judge(edited(without(after, '/a'), '/f', { contents: [], links: 3 }))).toBe('allowed');
});

test('a rename may leave both names if the link count says so, but not neither', () => {
  const { before, after, judge } = crash('rename f d/h');
  const both = plus(before, entryOf(after, '/d/h'));
  expect(judge(edited(edited(both, '/f', { links: 2 }), '/d/h', { links: 2 }))).toBe('allowed');
  expect(judge(both).message).toMatch('more names than links');
  expect(judge(without(before, '/f')).message).toBe('/f was renamed to /d/h, and is now under neither name');
});

test('a name made in a renamed directory may show under its old path', () => {
  const { states, after, judge } = crash('rename d e; mkdir e/x');
  expect(judge(plus(states[DURABLE], { ...entryOf(after, '/e/x'), path: '/d/x' }))).toBe('allowed');
});

test('a file may be lost if it was unlinked, even though a new link was meant to keep it', () => {
  const { after, judge } = crash('link f h; unlink f');
  expect(judge(without(after, '/h'))).toBe('allowed');
});

test.each([
  ['unreadable', (state) => edited(state, '/a', { fault: 'stat fails with EIO' })],
  ['kind', (state) => edited(state, '/a', { kind: 'file' })],
  ['mode', (state) => edited(state, '/a', { mode: 0 })],
  ['extra', (state) => edited(state, '/a', { path: '/garbage' })],
  ['inode-number', (state) => edited(state, '/a', { ino: 99 })],
  ['listed-inode', (state) => edited(state, '/a', { dotDotIno: 99 })],
  ['size', (state) => edited(state, '/g', { size: 2 ** 30 })],
  ['contents', (state) => edited(state, '/f', { contents: [] })],
  ['missing', (state) => without(state, '/d')],
  ['missing', (state) => without(state, '/f')],
])('unsound: %s', (aspect, damage) => {
  const { after, judge } = crash('write g 0 5; link f h; mkdir a');
  expect([judge(after), judge(damage(after)).aspect]).toEqual(['allowed', aspect]);
});

test('an old name that leads to a reused inode is doubly owned', () => {
  const live = (state) => ['/g', '/new'].reduce((next, path) => edited(next, path, { ino: 50, listedIno: 50 }), state);
  const { states, after, judge } = crash('close g; unlink g; open new O_RDWR|O_CREAT', { live });
  expect(judge(after)).toBe('allowed');
  expect(judge(plus(after, entryOf(states[DURABLE], '/g'))).aspect).toBe('shared-inode');
});

test('after a durable operation the state is exact', () => {
  const { after, judge } = crash('link f h; sync', { returned: true, durable: DURABLE + 2 });
  expect([judge(after), judge(edited(after, '/f', { links: 3 })).aspect]).toEqual(['allowed', 'link-count']);
});

test('it is refused for a file system without inode numbers', () => {
  const { after, judge } = crash('mkdir a', { live: (state) => edited(state, '/', { ino: undefined }) });
  expect(() => judge(after)).toThrow(/needs inode numbers/);
});
