import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../annotations/input-error.js';
import { type BugNote, readBugNote } from '../../instrument/bug-note.js';
import { suggest } from '../contract/suggest.js';
import { readTextFile } from '../contract/text-file.js';

const ENTRY = 'target.ts';
const OTHER_ENTRIES = ['target.js', 'target.mjs'];
const PATCH = '.patch';

export interface BundledTarget {
  readonly name: string;
  readonly description: string;
  readonly bugs: readonly BugNote[];
}

/** This file is one level deeper once it is built. */
function targetsFolder(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json'))) folder = dirname(folder);
  return join(folder, 'targets');
}

function bundledNames(): string[] {
  const folder = targetsFolder();
  return readdirSync(folder)
    .filter((name) => existsSync(join(folder, name, ENTRY)))
    .sort();
}

function bugIds(entry: string): string[] {
  const folder = join(dirname(entry), 'bugs');
  const patches = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith(PATCH)) : [];
  return patches.map((name) => name.slice(0, -PATCH.length)).sort();
}

/** Read from the comment that opens the file, so that listing needs no target to be compiled or run. */
function descriptionOf(entry: string): string {
  const comment = /^\s*((?:\/\/.*\n)+|\/\*[\s\S]*?\*\/)/.exec(readTextFile(entry))?.[1] ?? '';
  const text = comment.replace(/^\s*(\/\/|\/\*+|\*(?!\/))|\*\/$/gm, '').replace(/\s+/g, ' ');
  return (/^.*?\.(?= |$)/.exec(text)?.[0] ?? text).trim();
}

export function listTargets(): BundledTarget[] {
  return bundledNames().map((name) => {
    const entry = join(targetsFolder(), name, ENTRY);
    return {
      name,
      description: descriptionOf(entry),
      bugs: bugIds(entry).map((id) => readBugNote(findBug(entry, id))),
    };
  });
}

/** The absolute path of the file that defines a target, given a bundled one's name, a file or a folder. */
export function findTarget(target: string, cwd: string): string {
  const names = bundledNames();
  if (names.includes(target)) return join(targetsFolder(), target, ENTRY);
  const path = resolve(cwd, target);
  if (!existsSync(path)) {
    if (/[/\\.]/.test(target)) throw new InputError(`there is no target at ${target}: no such file or folder`);
    throw new InputError(`unknown target "${target}", which is no file or folder either; ${suggest(target, names)}`);
  }
  if (!statSync(path).isDirectory()) return path;
  const entry = [ENTRY, ...OTHER_ENTRIES].map((name) => join(path, name)).find((file) => existsSync(file));
  if (!entry) throw new InputError(`the folder ${target} has no ${ENTRY}, nor ${OTHER_ENTRIES.join(' or ')}`);
  return entry;
}

/** The path of a bug's patch, beside the target's file. */
export function findBug(entry: string, id: string): string {
  const ids = bugIds(entry);
  if (!ids.includes(id)) throw new InputError(`this target has no bug "${id}"; ${suggest(id, ids)}`);
  return join(dirname(entry), 'bugs', id + PATCH);
}
