import { expect, test } from 'vitest';
import { altered, failing } from './fixtures/memory-file-system.js';
import { runLive, workloadOf } from './fixtures/run.js';
import { observe } from './observe.js';
import { render } from './render.js';

const TREE = 'mkdir d 0755; open d/f O_RDWR|O_CREAT 0644; write d/f 0 20; fsetxattr d/f; symlink d/f "a\\nb"';

const observed = (faults, statements = TREE) => observe(altered(runLive(workloadOf(statements)).system, faults));
const faultsOf = (faults) => observed(faults).tree.flatMap(({ path, fault }) => (fault ? `${path}: ${fault}` : []));
const listing = (name) => ({ readdir: (readdir, path) => [...readdir(path), ...(path === '/' ? [{ name }] : [])] });
const sized = (size) => ({ stat: (stat, path) => ({ ...stat(path), ...(path === '/d/f' && { size }) }) });

test('a state holds names, attributes, contents and snapshots, and renders as lines', () => {
  expect(render(observed({}, `createSnapshot; ${TREE}`))).toEqual([
    '/: a directory, inode 1, 3 links',
    '"/a\\nb": a symbolic link to /d/f, inode 4, 1 link',
    '/d: a directory, inode 2, 2 links, mode 0755',
    '/d/f: a file of 20 bytes, inode 3, 1 link, mode 0644, xattrs {"user.xattr1": "val1"}, from byte 0 "abcdefghijkl" …',
    'snapshot 0:',
    '  /: a directory, inode 1, 2 links',
  ]);
});

test.each([
  ['/ghost: stat fails with ENOENT', listing('ghost')],
  ['/: it lists "d" twice', listing('d')],
  ['/: it lists the invalid name ""', listing('')],
  ['/: readdir fails with EIO', { readdir: failing('EIO') }],
  ['/d/f: read fails with EIO', { read: failing('EIO') }],
  ['/d/f: read ends at byte 20 of 21', sized(21)],
  ['/d/f: its size is 18446744073709552000', sized(2 ** 64)],
  ['/d/f: it is too large to read', { ...sized(2 ** 40), seekData: undefined }],
  ['/d/f: seekData from byte 0 goes back to -1', { ...sized(2 ** 40), seekData: () => -1 }],
  ['/d: it is its own ancestor', { stat: (stat, path) => stat(path === '/d' ? '/' : path) }],
])('damage is part of the state: %s', (fault, faults) => {
  expect(faultsOf({})).toEqual([]);
  expect(faultsOf(faults)).toEqual([fault]);
});

test('a cycle ends even without inode numbers', () => {
  const { tree } = observe({ stat: () => ({ kind: 'directory', size: 0 }), readdir: () => [{ name: 'd' }] });
  expect(tree.at(-1).fault).toMatch(/directories deep/);
});

test('an error that is no errno passes through', () => {
  expect(() => observed({ read: () => null.field })).toThrow(TypeError);
});

test('contents are copied, so a read may return a window on the device', () => {
  const device = new Uint8Array(20).fill(7);
  const { tree } = observed({ read: () => device });
  device.fill(0);
  expect(tree.at(-1).contents[0].bytes[0]).toBe(7);
});

test('contents that differ in one byte are never taken for each other', () => {
  const byteSeen = (value) =>
    observed({ read: () => new Uint8Array(20).fill(7).with(1, value) }).tree.at(-1).contents[0].bytes[1];
  expect([1, 2, 1].map(byteSeen)).toEqual([1, 2, 1]);
});
