import type { Suite } from '../../../contract/domain.js';
import type { FileOperation } from '../operation.js';
import { A, A_BAR, A_FOO, AC, AC_BAR, AceWriter, B, BAR, FOO } from './ace-writer.js';

/** A core operation with its parameters. */
export type AceStep = (writer: AceWriter) => void;
export type AceLength = 1 | 2 | 3;

const FIRST_FILES = [FOO, A_FOO];
const SECOND_FILES = [BAR, A_BAR, AC_BAR];
const FILES = [...FIRST_FILES, ...SECOND_FILES];
const FILE_PAIRS = FILES.flatMap((from) => SECOND_FILES.filter((to) => to !== from).map((to) => [from, to]));
const DIRECTORY_PAIRS = [
  [A, B],
  [A, AC],
  [B, AC],
  [AC, B],
];

function forFirstFiles<T>(
  choices: readonly T[],
  step: (writer: AceWriter, file: string, choice: T) => void,
): AceStep[] {
  return FIRST_FILES.flatMap((file) => choices.map((choice) => (writer: AceWriter) => step(writer, file, choice)));
}

/** Silhouette's bounded space. The order of the operations, and of each one's parameters, fixes the numbering. */
const STEPS = {
  creat: FIRST_FILES.map((file) => (writer) => writer.creat(file)),
  mkdir: [(writer) => writer.mkdir()],
  falloc: forFirstFiles(['append', 'start', 'extend'] as const, (writer, file, where) => writer.falloc(file, where)),
  dwrite: forFirstFiles(['append', 'start'] as const, (writer, file, where) => writer.dwrite(file, where)),
  link: FILE_PAIRS.map(
    ([from, to]) =>
      (writer) =>
        writer.link('link', from, to),
  ),
  unlink: FILES.map((file) => (writer) => writer.unlink('unlink', file)),
  remove: FILES.map((file) => (writer) => writer.unlink('remove', file)),
  rename: [...FILE_PAIRS, ...DIRECTORY_PAIRS].map(
    ([from, to]) =>
      (writer) =>
        writer.rename(from, to),
  ),
  truncate: forFirstFiles([0, 256], (writer, file, size) => writer.truncate(file, size)),
  symlink: FILE_PAIRS.map(
    ([from, to]) =>
      (writer) =>
        writer.link('symlink', from, to),
  ),
  rmdir: [(writer) => writer.rmdir()],
} satisfies Record<string, readonly AceStep[]>;

const ALL_OPERATIONS: readonly (readonly AceStep[])[] = Object.values(STEPS);
const OPERATIONS_AT_LENGTH_3: typeof ALL_OPERATIONS = [STEPS.dwrite, STEPS.link, STEPS.unlink, STEPS.rename];

const operationsAt = (length: AceLength): typeof ALL_OPERATIONS =>
  length === 3 ? OPERATIONS_AT_LENGTH_3 : ALL_OPERATIONS;

const stepCount = (length: AceLength): number => operationsAt(length).reduce((sum, steps) => sum + steps.length, 0);

/** The core operations of a workload. Tuples of operations vary slowest, then their parameters, leftmost slowest. */
export function aceSteps(length: AceLength, index: number): AceStep[] {
  const chosen: (readonly AceStep[])[] = [];
  let rest = index;
  let combinations = 1;
  for (let remaining = length - 1; remaining >= 0; remaining--) {
    const completions = stepCount(length) ** remaining;
    for (const steps of operationsAt(length)) {
      const workloads = combinations * steps.length * completions;
      if (rest < workloads) {
        chosen.push(steps);
        combinations *= steps.length;
        break;
      }
      rest -= workloads;
    }
  }
  return chosen.map((steps) => {
    combinations /= steps.length;
    return steps[Math.floor(rest / combinations) % steps.length];
  });
}

export function aceSuite(length: AceLength): Suite<FileOperation> {
  return {
    count: stepCount(length) ** length,
    at(index) {
      const writer = new AceWriter();
      for (const step of aceSteps(length, index)) step(writer);
      writer.closeAll();
      return { name: `ace:seq${length}/j-lang${index + 1}`, operations: writer.script.operations };
    },
  };
}
