import path from 'node:path';
import { InputError } from '../../annotations/input-error.js';
import type { Inputs } from '../inputs.js';
import { isApiFile } from '../installation.js';
import { forEachNode, unwrapped } from '../pass/syntax.js';
import { ts } from '../typescript.js';
import { placeOf } from './diagnostics.js';

const PACKAGE_NAME = /^(@[\w~-][\w.~-]*\/)?[\w~-][\w.~-]*$/;

/** The installed package that holds a file. */
export function packageOf(file: string): { readonly name: string; readonly folder: string } | undefined {
  const match = /^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)(?=\/)/.exec(file.replaceAll(path.sep, '/'));
  return match ? { name: match[1], folder: match[0] } : undefined;
}

/** Whether a file is the target's, and not a dependency's. The target may itself be part of an installed package. */
export function isOwnFile(file: string, entry: string): boolean {
  const owner = packageOf(file);
  return owner === undefined || owner.folder === packageOf(entry)?.folder;
}

function isInstrumentProperty(node: ts.Node, checker: ts.TypeChecker): node is ts.ObjectLiteralElement {
  if (!ts.isObjectLiteralElement(node) || !ts.isObjectLiteralExpression(node.parent)) return false;
  if (!node.name || ts.isComputedPropertyName(node.name) || node.name.text !== 'instrument') return false;
  const declarations = checker.getContextualType(node.parent)?.getProperty('instrument')?.declarations ?? [];
  return declarations.some((declaration) => isApiFile(declaration.getSourceFile().fileName));
}

function errorAt(node: ts.Node, message: string): InputError {
  return new InputError(`${placeOf(node.getSourceFile(), node.getStart())}: ${message}`);
}

/** The entries of the target's `instrument` list. It is needed before the target can run, so it is read as text. */
export function findNamedPackages(files: readonly ts.SourceFile[], checker: ts.TypeChecker): ts.StringLiteralLike[] {
  const names: ts.StringLiteralLike[] = [];
  const notLiteral = "instrument must be a list of string literals, such as ['my-package']";
  for (const file of files.filter(({ text }) => text.includes('instrument'))) {
    forEachNode(file, (node) => {
      if (!isInstrumentProperty(node, checker)) return;
      const list = ts.isPropertyAssignment(node) ? unwrapped(node.initializer) : node;
      if (!ts.isArrayLiteralExpression(list)) throw errorAt(list, notLiteral);
      for (const element of list.elements) {
        if (!ts.isStringLiteralLike(element)) throw errorAt(element, notLiteral);
        if (!PACKAGE_NAME.test(element.text)) throw errorAt(element, `"${element.text}" is not the name of a package`);
        names.push(element);
      }
    });
  }
  return names;
}

function isInstalled(name: string, folder: string, inputs: Inputs): boolean {
  if (inputs.read(path.join(folder, 'node_modules', name, 'package.json')) !== undefined) return true;
  return path.dirname(folder) !== folder && isInstalled(name, path.dirname(folder), inputs);
}

/** `bundled` counts too, since a dependency's dependency may be installed out of the target's sight. */
export function requireInstalled(name: ts.StringLiteralLike, bundled: readonly string[], inputs: Inputs): void {
  if (bundled.some((file) => packageOf(file)?.name === name.text)) return;
  if (isInstalled(name.text, path.dirname(name.getSourceFile().fileName), inputs)) return;
  throw errorAt(name, `instrument names the package "${name.text}", which is not installed`);
}
