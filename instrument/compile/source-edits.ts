import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { applyPatch, parsePatch, type StructuredPatch } from 'diff';
import MagicString from 'magic-string';
import { InputError } from '../../annotations/input-error.js';
import type { BugPatch } from '../bug-note.js';
import type { Inputs } from '../inputs.js';
import { displayPath, displayPlace, offsetOf } from '../place.js';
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
  const edited = new Map<string, MagicString>();
  for (const { file: name, line, column, text } of insertions) {
    const file = locate(root, name);
    const source = edited.get(file) ?? new MagicString(inputs.read(file) ?? '');
    const offset = source.original === '' ? undefined : offsetOf(source.original, line, column);
    if (offset === undefined)
      throw new InputError(`cannot insert at ${displayPlace(file, line, column)}: no such place`);
    edited.set(file, source.appendLeft(offset, text));
  }
  for (const [file, source] of edited) inputs.replace(file, source.toString());
}
