import path from 'node:path';
import { InputError } from '../../annotations/input-error.js';
import type { BugPatch } from '../bug-note.js';
import { hashOf, type Inputs } from '../inputs.js';
import { withLocation } from '../pass/own-location.js';
import { withRestoreHooks } from '../pass/restore-hooks.js';
import { rewrite } from '../pass/rewrite.js';
import { displayPath, sourcePath } from '../place.js';
import type { Insertion, Program, Splice } from '../program.js';
import { ts } from '../typescript.js';
import { bundle } from './bundle.js';
import { addonStandIn, filesOfFileUsers } from './file-users.js';
import { mayWait } from './may-wait.js';
import { mediumOf } from './medium.js';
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
  const medium = mediumOf(target.ownFiles);

  // A first bundle tells which files run, so that sites are numbered in an order that does not depend on timing.
  const standIn = (file: string): string | undefined =>
    medium !== 'pm' && !target.ownFiles.some(({ fileName }) => fileName === file)
      ? addonStandIn(file, inputs)
      : undefined;
  const load = (file: string): string | undefined =>
    standIn(file) ?? (file.endsWith('.node') ? undefined : withoutSourceMap(inputs.read(file)));
  const first = await bundle(entry, target, load);
  const bundled = first.files;
  if (patch && !patched.some((file) => bundled.includes(file))) {
    throw new InputError(`${displayPath(patch.file)} changes no file that ${displayPath(entry)} runs`);
  }
  const names = medium === 'files' ? [] : findNamedPackages(target.ownFiles, checker);
  for (const name of names) requireInstalled(name, bundled, inputs);
  const packages = names.map((name) => name.text);
  for (const owner of bundled.map(packageOf)) if (owner) inputs.read(path.join(owner.folder, 'package.json'));

  const scripts = bundled.filter((file) => /\.[cm]?[jt]sx?$/.test(file));
  const fileUsers = medium === 'pm' ? new Set() : filesOfFileUsers(first, inputs);
  const units = scripts
    .filter((file) => standIn(file) === undefined)
    .filter((file) => isOwnFile(file, entry) || fileUsers.has(file) || packages.includes(packageOf(file)?.name ?? ''))
    .map((file) => {
      const checked = target.ownFiles.find(({ fileName }) => path.resolve(fileName) === file);
      const source = checked ?? ts.createSourceFile(file, inputs.read(file) ?? '', ts.ScriptTarget.Latest, true);
      return { file, path: sourcePath(root, file), source, checker: checked && checker };
    });
  const hasPackages = scripts.some((file) => !isOwnFile(file, entry));
  const { texts, sites, branches, functions, ...rewritten } = rewrite(units, {
    plain,
    medium,
    splices,
    opaque: hasPackages || units.length < scripts.length,
  });
  const located = (file: string): string | undefined => {
    const text = load(file);
    return text !== undefined && scripts.includes(file) ? withLocation(text, sourcePath(root, file)) : text;
  };
  const { sourceMap, ...second } = await bundle(entry, target, (file) => texts.get(file) ?? located(file));
  const restorable = hasPackages ? withRestoreHooks(second.code) : undefined;
  const code = restorable ?? second.code;
  const moduleState = restorable ? ('restorable' as const) : rewritten.moduleState;
  const files = units.map((unit) => ({ path: unit.path, text: unit.source.text }));
  const digest = hashOf(code, JSON.stringify([files, plain]));
  const program = { digest, root, sites, branches, files, functions, packages, moduleState, plain, code, sourceMap };
  return { ...program, medium, showsReads: rewritten.showsReads, mayWait: medium !== 'pm' || mayWait(code) };
}
