import { ts } from 'ts-morph';
import { forEachNode, unwrapped } from '../pass/syntax.js';
import type { MediumName } from '../program.js';

function saysFiles(node: ts.Node): boolean {
  if (!ts.isPropertyAssignment(node) || ts.isComputedPropertyName(node.name)) return false;
  const value = unwrapped(node.initializer);
  return node.name.text === 'medium' && ts.isStringLiteralLike(value) && value.text === 'files';
}

/** It decides how the target is instrumented, so it is read as text, from the files that use our API. */
export function mediumOf(files: readonly ts.SourceFile[]): MediumName {
  let medium: MediumName = 'pm';
  for (const file of files.filter(({ text }) => text.includes('medium') && /['"]afterimage['"]/.test(text))) {
    forEachNode(file, (node) => {
      if (saysFiles(node)) medium = 'files';
    });
  }
  return medium;
}
