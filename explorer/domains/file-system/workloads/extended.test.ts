import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fileSystemDomain as domain } from '../domain.js';
import { altered, MemoryFileSystem } from '../fixtures/memory-file-system.js';
import { capabilitiesOf, runLive } from '../fixtures/run.js';
import { payloads } from '../payload.js';
import { FAMILY_NAMES } from './extended.js';
import { COLLIDING_SEEDS } from './families/data.js';

const complete = () => altered(new MemoryFileSystem(), { background: () => {} });

function workloadsOf(name, system = complete()) {
  const suite = domain.suite(name, capabilitiesOf(system));
  return Array.from({ length: suite.count }, (_, index) => suite.at(index));
}

test('the suite is its families in turn, none empty, and each workload has a name of its own', () => {
  const families = FAMILY_NAMES.map((name) => workloadsOf(`extended:${name}`));
  const all = workloadsOf('extended');
  expect(families.filter((family) => family.length === 0)).toEqual([]);
  expect(families.flat()).toEqual(all);
  expect(new Set(all.map(({ name }) => name)).size).toBe(all.length);
});

test('no workload is cut short by a call that fails', () => {
  const cutShort = workloadsOf('extended').filter((workload) => {
    const { outcomes, mismatch } = runLive(workload, complete());
    return mismatch || outcomes.some((outcome, index) => outcome !== 'ok' && !workload.operations[index].mayFail);
  });
  expect(cutShort.map(({ name }) => name)).toEqual([]);
});

test('every workload of the family of errors ends in one', () => {
  const system = new MemoryFileSystem();
  for (const workload of workloadsOf('extended:errors', system))
    expect(runLive(workload).outcomes.at(-1)).toMatch(/^E/);
});

test('workloads that need a method which the target lacks are left out', () => {
  const system = altered(new MemoryFileSystem(), {
    symlink: undefined,
    seekData: undefined,
    createSnapshot: undefined,
  });
  const workloads = workloadsOf('extended', system);
  const kinds = new Set(workloads.flatMap(({ operations }) => operations.map(({ kind }) => kind)));
  expect(['symlink', 'createSnapshot', 'background', 'link'].filter((kind) => kinds.has(kind))).toEqual(['link']);
  expect(workloads.filter(({ name }) => name.startsWith('extended:sparse'))).toEqual([]);
});

test.each([2 ** 18, 2 ** 20, 2 ** 24])(
  'a small device of %i bytes is offered more than it holds, down to single pages',
  (size) => {
    const capabilities = { ...capabilitiesOf(new MemoryFileSystem()), smallDeviceSize: size };
    const { operations, smallDevice } = domain.suite('extended:full-device', capabilities).at(0);
    const lengths = operations.flatMap(({ kind, length }) => (kind === 'write' ? length : []));
    expect([smallDevice, lengths.at(-1)]).toEqual([true, 4096]);
    expect(lengths.reduce((sum, length) => sum + length)).toBeGreaterThan(size);
  },
);

test('a file is cut to a size that needs more than 32 bits, and one grows by 64 pages at once', () => {
  const operationsOf = (family) => workloadsOf(`extended:${family}`).flatMap(({ operations }) => operations);
  expect(operationsOf('sparse').some(({ kind, size }) => kind === 'truncate' && size > 2 ** 32)).toBe(true);
  expect(operationsOf('writes').some(({ offset, length }) => offset > 0 && length >= 64 * 4096)).toBe(true);
});

test('the colliding pages differ, and their SHA-1 hashes share 16 bits', () => {
  const pages = COLLIDING_SEEDS.map((pattern) => payloads.of({ offset: 0, length: 4096, pattern }));
  const hashes = pages.map((page) => createHash('sha1').update(page).digest('hex'));
  expect([new Set(hashes).size, new Set(hashes.map((hash) => hash.slice(0, 4))).size]).toEqual([4, 1]);
});

test('the manual lists every family', () => {
  const manual = readFileSync(new URL('../../../../docs/reference/workloads.md', import.meta.url), 'utf8');
  expect(FAMILY_NAMES.filter((name) => !manual.includes(`\n| \`${name}\` `))).toEqual([]);
});
