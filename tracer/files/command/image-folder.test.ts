import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../../../cli/fixtures/run-cli.js';
import { openLog, plannedPoints } from '../../../explorer/plans/log-states.js';
import { wholeOf } from '../../../explorer/plans/regions.js';
import { Random } from '../../random.js';
import { rawOf } from '../../raw-paths.js';
import { compareFolder } from '../folders/compare-folder.js';
import { entriesOf } from '../folders/names.js';
import { Tree } from '../tree.js';
import { folderLogOf } from './folder-log.js';
import { emptyTree, playStep } from './steps.js';

const EVERYTHING = { isSkipped: () => false, isUntouched: () => false, knowsMode: () => true };
const NAMES = ['a', 'b', '\xff $(c)', '-d'];

function opened(first, steps, model = 'posix') {
  const log = folderLogOf({ dir: 'data', program: ['p'], scratch: [], first, steps, calls: 0, notes: [] }, model, 0);
  const settings = { strategy: '2cp', pairs: false, maxStates: 1, seed: 0 };
  const states = [...plannedPoints(openLog(log), [wholeOf(log)], settings)].flatMap((point) => point.states);
  const image = log.imageIn(scratchFolder());
  onTestFinished(() => image.close());
  const show = async (state) => {
    await image.show(state);
    expect(compareFolder(log.treeOf(state), rawOf(image.path), EVERYTHING)).toBeUndefined();
    expect(fs.readdirSync(path.dirname(image.path))).toEqual(['folder']);
  };
  return { log, states, image, show };
}

function randomSteps(first, random, count, outside) {
  const [tree, steps] = [new Tree(first), []];
  const below = (limit) => random.nextU32() % limit;
  const pick = (list) => list[below(list.length)];
  while (steps.length < count) {
    const entries = [...entriesOf(tree)];
    const ofKind = (kind) => entries.filter(({ inode }) => tree.kindOf(inode) === kind);
    const [file, directory] = [pick(ofKind('file')), pick(ofKind('directory'))];
    const to = { directory: below(2) ? (directory?.inode ?? 0) : 0, name: pick(NAMES) };
    const held = tree.lookUp(to);
    const [isFree, inode] = [held === undefined, file?.inode];
    const made = { kind: 'create', inode: tree.inodeLimit, to };
    const step = pick([
      isFree && { ...made, type: 'file', mode: 0o644 },
      isFree && { ...made, type: 'directory', mode: 0o755 },
      isFree && { ...made, type: 'symlink', mode: 0o777, target: outside },
      isFree && file && { kind: 'link', inode, from: file.slot, to },
      isFree && directory && to.directory === 0 && { kind: 'rename', inode: directory.inode, from: directory.slot, to },
      file && (isFree || tree.kindOf(held) !== 'directory') && { kind: 'rename', inode, from: file.slot, to },
      !isFree && tree.kindOf(held) !== 'directory' && { kind: 'remove', inode: held, from: to },
      file && {
        kind: 'write',
        inode,
        offset: below(5000),
        bytes: new Uint8Array(1 + below(5000)).fill(1 + below(200)),
      },
      file && { kind: 'truncate', inode, size: below(6000) },
      file && { kind: 'mode', inode, mode: pick([0o444, 0o600]) },
      file && { kind: 'sync', inode: pick([inode, 0]), scope: 'all', began: steps.length },
    ]);
    if (!step) continue;
    steps.push({ ...step, call: step.kind });
    playStep(tree, steps.at(-1));
  }
  return steps;
}

/** What a recovery may do to its folder. */
function meddle(root, random, outside) {
  const names = fs.readdirSync(root, 'buffer').filter((name) => !name.includes('filler'));
  const victim = Buffer.concat([Buffer.from(`${root}/`), names[random.nextU32() % names.length] ?? Buffer.from('a')]);
  const isFile = fs.lstatSync(victim, { throwIfNoEntry: false })?.isFile();
  const choice = random.nextU32() % 8;
  if (choice === 0) fs.writeFileSync(`${root}.lock`, '');
  if (choice === 1) fs.mkdirSync(`${root}/new/deep`, { recursive: true });
  if (choice === 2 && isFile) fs.chmodSync(victim, 0o640);
  if (choice === 3 && isFile && fs.lstatSync(victim).mode & 0o200) fs.writeFileSync(victim, 'X', { flag: 'r+' });
  if (choice === 4 && names.length > 0) {
    fs.renameSync(victim, `${root}/moved`);
    fs.symlinkSync(isFile ? `${outside}/a` : outside, victim);
  }
  if (choice === 5 && random.nextU32() % 4 === 0) {
    fs.renameSync(root, `${root}.old`);
    fs.symlinkSync(outside, root);
  }
}

function firstTree(fillers) {
  const first = emptyTree();
  first.write(first.create({ directory: 0, name: 'a' }, 'file', 0o644), 0, new Uint8Array(5000).fill(7));
  const directory = fillers > 0 ? first.create({ directory: 0, name: 'filler' }, 'directory', 0o755) : 0;
  for (let index = 0; index < fillers; index++) first.create({ directory, name: `${index}` }, 'symlink', 0o777, 'a');
  return first;
}

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  'each image is right in any order, whatever a checker did, seed %i',
  async (seed) => {
    const outside = scratchFolder({ a: 'precious', b: 'precious' });
    const random = new Random(seed);
    // With many entries, changes are learnt from the kernel's events.
    const first = firstTree(seed > 6 ? 60 : 0);
    const model = seed % 2 ? 'posix' : 'ext4';
    const { states, image, show } = opened(first, randomSteps(first, random, 14, outside), model);
    for (let round = 0; round < 30; round++) {
      await show(states[random.nextU32() % states.length]);
      meddle(image.path, random, outside);
    }
    expect(fs.readdirSync(outside).map((name) => fs.readFileSync(path.join(outside, name), 'utf8'))).toEqual([
      'precious',
      'precious',
    ]);
  },
);

test('a large file is written once, though it is changed and renamed', async () => {
  const first = emptyTree();
  const [from, to] = ['log', 'log.1'].map((name) => ({ directory: 0, name }));
  const inode = first.createLazily(from, 0o644, 2 ** 20, (_, target) => target.fill(1));
  const { states, image, show } = opened(first, [
    { call: 'write', kind: 'write', inode, offset: 9, bytes: new Uint8Array(3) },
    { call: 'fsync', kind: 'sync', inode, scope: 'all', began: 1 },
    { call: 'rename', kind: 'rename', inode, from, to },
  ]);
  await show(states[0]);
  const writes = vi.spyOn(fs, 'writeSync');
  for (const state of states) await show(state);
  expect(fs.readdirSync(image.path)).toHaveLength(1);
  expect(writes.mock.results.reduce((sum, { value }) => sum + value, 0)).toBeLessThan(100);
});

test.each(['..', 'a/b', ''])('the name "%s" is never written', async (name) => {
  const step = { call: 'open', kind: 'create', inode: 2, to: { directory: 0, name }, type: 'file', mode: 0o644 };
  const { log, image } = opened(emptyTree(), [step]);
  const point = log.model.pointAt(log.trace.count);
  await expect(image.show({ point, kept: point.allKept() })).rejects.toThrow('cannot be named');
});
