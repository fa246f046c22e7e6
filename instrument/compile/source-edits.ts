import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { applyPatch, parsePatch, type StructuredPatch } from 'diff';
import { InputError } from '../../annotations/input-error.js';
import type { BugPatch } from '../bug-note.js';
import { withInsertions } from '../edit/insertions.js';
import type { Inputs } from '../inputs.js';
import { displayPath } from '../place.js';
import type { Insertion } from '../program.js';

const NO_FILE = '/dev/null';

function locate(folder: string, name: string): string {
  const file = path.resolve(folder, name);
  return existsSync(file) ? realpathSync(file) : file;
}

function parse(patch: BugPatch): StructuredPatch[] {
  try {
    return parsePatch(patch.diff);
  } catch (error) {
    throw new InputError(`${displayPath(patch.file)} is not a valid diff: ${(error as Error).message}`);
  }
}

/** Lays a patch over `inputs`, and returns the files that it changes. */
export function applyBugPatch(patch: BugPatch, root: string, inputs: Inputs): string[] {
  const fail = (reason: string): InputError => new InputError(`${displayPath(patch.file)} does not apply: ${reason}`);
  return parse(patch).map((change) => {
    const isNew = change.oldFileName === NO_FILE;
    const name = (isNew ? change.newFileName : change.oldFileName) ?? '';
    const file = locate(patch.base ?? root, name.replace(/^[ab]\//, ''));
    const text = isNew ? '' : inputs.read(file);
    if (text === undefined) throw fail(`there is no ${displayPath(file)}`);
    const patched = applyPatch(text, change);
    if (patched === false) {
      const failsBy = (count: number): boolean =>
        applyPatch(text, { ...change, hunks: change.hunks.slice(0, count) }) === false;
      const hunk = change.hunks.findIndex((_, index) => failsBy(index + 1));
      throw fail(`hunk ${hunk + 1} (near line ${change.hunks[hunk].oldStart}) matches nothing in ${displayPath(file)}`);
    }
    if (patched === text) throw fail(`it changes nothing in ${displayPath(file)}`);
    inputs.replace(file, patched);
    return file;
  });
}

export function applyInsertions(insertions: readonly Insertion[], root: string, inputs: Inputs): void {
  for (const name of new Set(insertions.map(({ file }) => file))) {
    const file = locate(root, name);
    const own = insertions.filter((insertion) => insertion.file === name);
    inputs.replace(file, withInsertions(file, inputs.read(file) ?? '', own));
  }
}
