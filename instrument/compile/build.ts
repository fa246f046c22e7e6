import path from 'node:path';
import { ts } from 'ts-morph';
import { InputError } from '../../annotations/input-error.js';
import type { BugPatch } from '../bug-note.js';
import { hashOf, type Inputs } from '../inputs.js';
import { rewrite } from '../pass/rewrite.js';
import { displayPath, sourcePath } from '../place.js';
import type { Insertion, Program, Splice } from '../program.js';
import { bundle } from './bundle.js';
import { mayWait } from './may-wait.js';
import { findNamedPackages, isOwnFile, packageOf, requireInstalled } from './packages.js';
import { applyBugPatch, applyInsertions } from './source-edits.js';
import { checkTarget } from './type-check.js';

export interface BuildJob {
  readonly entry: string;
  readonly patch?: BugPatch;
  readonly insertions: readonly Insertion[];
  readonly splices?: readonly Splice[];
  readonly plain: boolean;
}

/** Keeps esbuild from following a package's own source map: sites are in the files that are installed. */
function withoutSourceMap(text: string | undefined): string | undefined {
  return text?.replace(/^\/\/# sourceMappingURL=\S*\s*$/m, '');
}

export async function buildProgram(
  { entry, patch, insertions, splices, plain }: BuildJob,
  inputs: Inputs,
): Promise<Program> {
  const root = path.dirname(entry);
  const patched = patch ? applyBugPatch(patch, root, inputs) : [];
  applyInsertions(insertions, root, inputs);
  const target = checkTarget(entry, inputs);
  const checker = target.program.getTypeChecker();

  // A first bundle tells which files run, so that sites are numbered in an order that does not depend on timing.
  const load = (file: string): string | undefined => withoutSourceMap(inputs.read(file));
  const bundled = (await bundle(entry, target, load)).files;
  if (patch && !patched.some((file) => bundled.includes(file))) {
    throw new InputError(`${displayPath(patch.file)} changes no file that ${displayPath(entry)} runs`);
  }
  const names = findNamedPackages(target.ownFiles, checker);
  for (const name of names) requireInstalled(name, bundled, inputs);
  const packages = names.map((name) => name.text);
  for (const owner of bundled.map(packageOf)) if (owner) inputs.read(path.join(owner.folder, 'package.json'));

  const scripts = bundled.filter((file) => /\.[cm]?[jt]sx?$/.test(file));
  const units = scripts
    .filter((file) => isOwnFile(file, entry) || packages.includes(packageOf(file)?.name ?? ''))
    .map((file) => {
      const checked = target.ownFiles.find(({ fileName }) => path.resolve(fileName) === file);
      const source = checked ?? ts.createSourceFile(file, inputs.read(file) ?? '', ts.ScriptTarget.Latest, true);
      return { file, path: sourcePath(root, file), source, checker: checked && checker };
    });
  const { texts, sites, branches, functions, moduleState } = rewrite(units, {
    plain,
    splices,
    opaque: units.length < scripts.length,
  });
  const { code, sourceMap } = await bundle(entry, target, (file) => texts.get(file) ?? load(file));
  const files = units.map((unit) => ({ path: unit.path, text: unit.source.text }));
  const digest = hashOf(code, JSON.stringify([files, plain]));
  const program = { digest, root, sites, branches, files, functions, packages, moduleState, plain, code, sourceMap };
  return { ...program, mayWait: mayWait(code) };
}
