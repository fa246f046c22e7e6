import { expect, test } from 'vitest';
import { runLive } from '../fixtures/run.js';
import { parse } from './parse.js';
import { printStatements } from './print.js';

const expand = (body) => parse(`# J2-Lang\n${body}`, 't');

test('a template gives a workload for each combination, with prerequisites and ranges worked out', () => {
  const workloads = expand('file1 foo Afoo\noption1 append overlap_extend\npwrite $file1 $option1');
  expect(workloads.map(({ name }) => name)).toEqual(['t#1', 't#2', 't#3', 't#4']);
  expect(printStatements(workloads[2].operations)).toEqual([
    'mkdir /A 0777',
    'open /A/foo O_RDWR|O_CREAT 0777',
    'pwrite /A/foo 0 32768 1',
  ]);
  expect(printStatements(workloads[1].operations).at(-1)).toMatch(/^pwrite \/foo 30768 5000 /);
});

test("every pair of CrashMonkey's statements runs to its end", () => {
  const lists = [
    'file1 foo Afoo',
    'file2 bar ACbar',
    'file3 A',
    'option1 append overlap_unaligned_end',
    'option2 0 2500',
  ];
  const statements = [
    'open $file1 O_RDWR|O_CREAT 0777',
    'mkdir $file3 0777',
    'falloc $file1 FALLOC_FL_KEEP_SIZE $option1',
    'write $file1 $option1',
    'dwrite $file1 overlap_end',
    'mmapwrite $file1 overlap_start',
    'link $file1 $file2',
    'rename $file1 $file2',
    'rename $file3 B',
    'unlink $file2',
    'remove $file1',
    'fsetxattr $file1',
    'removexattr $file1',
    'fdatasync $file1',
    'truncate $file1 $option2',
  ];
  const pairs = statements.flatMap((first) => statements.map((second) => [...lists, first, second].join('\n')));
  const stopped = pairs
    .flatMap(expand)
    .filter((workload) => runLive(workload).outcomes.some((outcome) => outcome !== 'ok'));
  expect(stopped.map(({ operations }) => printStatements(operations))).toEqual([]);
});

test.each([
  ['unlink $file1', /^t:2: there is no list "file1"/],
  ['file1', /^t:2: the list "file1" is empty/],
  ['file1 foo\nfile1 bar', /^t:3: .*defined twice/],
  ['file1 foo', /^t:1: the template has no statement/],
  ['option1 sideways\nwrite foo $option1', /^t:3: expected a whole number for the offset, found "sideways"/],
  [
    `option1 ${'1 '.repeat(400)}\noption2 ${'1 '.repeat(400)}\nwrite foo $option1 $option2`,
    /^t:4: a template is limited/,
  ],
])('%j is refused', (body, message) => {
  expect(() => expand(body)).toThrow(message);
});
