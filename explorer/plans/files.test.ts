import { describe, expect, it } from 'vitest';
import { perform, recordSteps, type Shown, show, textOf } from '../../tracer/files/fixtures/steps.js';
import { FILE_MODELS } from '../../tracer/files/rules.js';
import { Tree } from '../../tracer/files/tree.js';
import { Random } from '../../tracer/random.js';
import { crashStateOf, planOf } from './crash-state.js';
import { fileStates } from './fixtures/file-images.js';
import { naiveImages } from './fixtures/naive-files.js';

const [A, B, X, Y] = ['a', 'b', 'x', 'y'].map((letter) => letter.repeat(8));
const F = A + A;
const BEFORE = [
  'creat f',
  'w f 0 16 a',
  'creat g',
  'w g 0 8 b',
  'creat s',
  'w s 0 3 a',
  'mkdir e',
  'mkdir c',
  'creat c/f',
];
const MAKE_T = 'creat t; w t 0 8 x';

/** The columns are kill, ext4, xfs, btrfs and posix. */
const LITMUS: [program: string, outcome: (tree: Shown, acknowledged: boolean) => boolean, columns: string][] = [
  ['w f 0 8 x', ({ f }) => /ax|x.{0,6}a{9}/.test(f), '-YY-Y'],
  ['w f 0 8 x; w f 8 8 y', ({ f }) => f === A + Y, '-YYYY'],
  ['w f 0 8 x; w g 0 8 y; fsync g', ({ f }, ack) => ack && f === F, '-YYYY'],
  ['w f 16 24 x', ({ f }) => f === F + X || f === F + X + X, 'YYYYY'],
  ['w f 16 8 x; w f 24 8 y', ({ f }) => f === `${F}00000000${Y}`, '-YYYY'],
  ['w s 3 2 x', ({ s }) => s === 'aaa00', '-YYYY'],
  ['w f 16 8 x', ({ f }) => f.includes('?'), '----Y'],
  ['creat f; w f 0 8 x', ({ f }) => f.includes('a') && f.includes('x'), '-----'],
  ['trunc f 12', ({ f }) => f.length === 16 && f.includes('0'), '-YYYY'],
  [`${MAKE_T}; rename t f`, ({ f }) => f !== F && f !== X, '-YYYY'],
  [`${MAKE_T}; fsync t; rename t f`, ({ f }, ack) => ack && f === F, '-YYYY'],
  [`${MAKE_T}; fsync t; rename t f; fsync .`, ({ f }, ack) => f !== X && (ack || f !== F), '-----'],
  ['creat n; w n 0 8 x; fdatasync n', ({ n }, ack) => ack && n === undefined, '----Y'],
  ['rename g f; fsync f', ({ f }, ack) => ack && f === F, '----Y'],
  ['rename g f; fdatasync f', ({ f }, ack) => ack && f === F, '-YYYY'],
  ['unlink f; creat n; fsync n', (tree) => 'f' in tree && 'n' in tree, '---YY'],
  ['mkdir d; creat d/n; fsync d/n; fsync d', (tree, ack) => ack && !('d/n' in tree), '----Y'],
  ['rename c/f e/f; fsync e', (tree, ack) => ack && 'c/f' in tree && 'e/f' in tree, '---YY'],
  ['link f n; unlink f', (tree) => !('f' in tree || 'n' in tree), '-----'],
  ['creat n; w n 0 8 x; fsync .', ({ n }, ack) => ack && n !== X, '-YYYY'],
  ['unlink f; w g 0 8 y; fdatasync g', (tree, ack) => ack && 'f' in tree, '-YYYY'],
  ['w f 0 8 x; dsync f 16 8 y', ({ f }, ack) => ack && f.startsWith(A), '-YYYY'],
  // A store to a mapping is an overwrite, and `msync` a sync of its range.
  ['w f 0 8 x; fsync f; dsync g 0 8 y', ({ f, g }, ack) => ack && (f === F || g === B), '-----'],
];

describe.each(['2cp', 'exhaustive'] as const)('the litmus tests for files under %s', (strategy) => {
  it.each(LITMUS.map((test, index) => [index + 1, ...test] as const))('%i: %s', (_, program, outcome, columns) => {
    const found = FILE_MODELS.map((model) =>
      fileStates(BEFORE, program.split('; '), model, strategy).some(({ tree, returned }) => outcome(tree, returned)),
    );
    expect(found.map((isReached) => (isReached ? 'Y' : '-')).join('')).toBe(columns);
  });
});

it('names the models that allow an outcome from the plans of posix alone', () => {
  for (const [program, outcome, columns] of LITMUS) {
    const states = fileStates(BEFORE, program.split('; '), 'posix', '2cp');
    const models = states.flatMap(({ tree, returned, plan, model }) =>
      outcome(tree, returned) ? model.narrator.modelsAllowing(plan) : [],
    );
    expect(FILE_MODELS.map((one) => (models.includes(one) ? 'Y' : '-')).join(''), program).toBe(columns);
  }
});

const START = ['mkdir d', 'creat f', 'w f 0 9 a', 'creat d/g', 'w d/g 0 7 b'];

function randomProgram(random: Random): string[] {
  const tree = new Tree();
  for (const step of START) perform(tree, step);
  return Array.from({ length: 5 }, (_, index) => {
    const shown = show(tree);
    const files = Object.keys(shown).filter((path) => shown[path] !== '/');
    const names = ['f', 'h', 'd/g', ...('e' in shown ? ['e/i', 'e/j'] : [])];
    const free = names.filter((name) => !(name in shown));
    const file = random.pick(files);
    const write = `w ${file} ${random.pick([0, 6, 7, 8])} ${1 + random.below(2)} ${'pqrst'[index]}`;
    const step = random.pick([
      ...[write, write, `creat ${random.pick(names)}`, `rename ${file} ${random.pick(names)}`],
      ...[`trunc ${file} ${random.pick([0, 7, 8, 10])}`, `fsync ${file}`, `fdatasync ${file}`],
      ...[`fsync ${random.pick(['.', 'd'])}`, 'e' in shown ? 'fsync e' : 'mkdir e'],
      ...(free.length > 0 ? [`link ${file} ${random.pick(free)}`] : []),
      ...(files.length > 1 ? [`unlink ${file}`] : []),
    ]);
    perform(tree, step);
    return step;
  });
}

it.each(['ext4', 'btrfs', 'posix'] as const)('finds under %s just what a naive enumerator does', (model) => {
  for (let seed = 0; seed < 60; seed++) {
    const program = randomProgram(new Random(seed));
    const states = fileStates(START, program, model, 'exhaustive').map((one) => ({ ...one, text: textOf(one.tree) }));
    const textsOf = (some: typeof states) =>
      [...new Set(some.map(({ text }) => text))].filter((text) => !text.includes('?')).sort();
    const found = { anyTime: textsOf(states), after: textsOf(states.filter(({ returned }) => returned)) };
    expect(found, program.join('; ')).toEqual(naiveImages(START, program, model));
  }
});

it('gives a saved crash back, garbage and all, in any order of time', () => {
  for (let seed = 0; seed < 20; seed++) {
    for (const { plan, tree, analysed, model } of fileStates(
      START,
      randomProgram(new Random(seed)),
      'posix',
      '2cp',
    ).reverse())
      expect(show(model.images.viewOf(planOf(analysed, crashStateOf(plan)) as typeof plan))).toEqual(tree);
  }
});

describe('a failed sync', () => {
  const endsOf = (program: string) =>
    fileStates(['creat f', 'w f 0 1 a'], program.split('; '), 'ext4', '2cp').flatMap(({ tree, returned }) =>
      returned ? tree.f : [],
    );

  it('drops its data, whatever syncs follow', () => {
    expect(endsOf('w f 0 2 x; failsync f; fsync f; sync')).toContain('a0');
  });

  it('is made up for by writing the block again', () => {
    expect(endsOf('w f 0 2 x; failsync f; w f 1 1 y; fsync f')).toEqual(['xy']);
  });
});

it('keeps nothing in flight for files that are gone', () => {
  const round = ['creat t', 'w t 0 1 x', 'unlink t', 'fsync .'];
  const { model, trace } = recordSteps([], Array(50).fill(round).flat(), 'posix');
  expect(model.pointAt(trace.count).stores).toEqual([]);
});
