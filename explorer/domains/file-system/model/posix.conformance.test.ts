import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from '../j-lang/parse.js';
import { printStatements } from '../j-lang/print.js';
import { aceSuite } from '../workloads/ace.js';
import { Posix } from './posix.js';

const DATA = fileURLToPath(new URL('../../../../../shared/data/ace/', import.meta.url));

const workloadsOf = (suite) => Array.from({ length: suite.count }, (_, index) => suite.at(index));

test.each([1, 2])('the model fails where ext4 does at length %i, and nowhere else', (length) => {
  const failures = workloadsOf(aceSuite(length)).flatMap(({ operations }, index) => {
    const posix = new Posix();
    for (const operation of operations) {
      const errno = posix.run(operation);
      const spell = (path) => path.replaceAll('/', '');
      if (errno) return `j-lang${index + 1}\t${errno}\t${printStatements([operation], spell)}`;
    }
    return [];
  });
  const onExt4 = readFileSync(join(DATA, `seq${length}-errors-on-ext4.tsv`), 'utf8')
    .trim()
    .split('\n')
    .slice(1);
  expect(failures).toEqual(onExt4);
});

function unpacked(archive) {
  const folder = mkdtempSync(join(tmpdir(), 'afterimage-chipmunk-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  execFileSync('tar', ['-xf', join(DATA, archive), '-C', folder]);
  return folder;
}

test.each([
  [1, 56, () => join(DATA, 'chipmunk-seq1')],
  [2, 3136, () => unpacked('chipmunk-seq2.tar.xz')],
])("Chipmunk's files of length %i read as our %i workloads without symlink", (length, count, locate) => {
  const folder = locate();
  const numberOf = (file) => Number(/^j-lang(\d+)$/.exec(basename(file))?.[1]);
  const files = readdirSync(folder, { recursive: true }).filter(numberOf);
  files.sort((left, right) => numberOf(left) - numberOf(right));
  const theirs = files.map((file) => parse(readFileSync(join(folder, file), 'utf8'), file)[0].operations);
  const ours = workloadsOf(aceSuite(length)).map(({ operations }) => operations);
  expect(theirs).toHaveLength(count);
  expect(theirs).toEqual(ours.filter((operations) => operations.every(({ kind }) => kind !== 'symlink')));
});
