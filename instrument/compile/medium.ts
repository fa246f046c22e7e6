import { forEachNode, unwrapped } from '../pass/syntax.js';
import type { MediumName } from '../program.js';
import { ts } from '../typescript.js';

function mediumSaidBy(node: ts.Node): MediumName | undefined {
  if (!ts.isPropertyAssignment(node) || ts.isComputedPropertyName(node.name)) return undefined;
  const value = unwrapped(node.initializer);
  const said = node.name.text === 'medium' && ts.isStringLiteralLike(value) ? value.text : undefined;
  return said === 'files' || said === 'pm+files' ? said : undefined;
}

/** It decides how the target is instrumented, so it is read as text, from the files that use our API. */
export function mediumOf(files: readonly ts.SourceFile[]): MediumName {
  let medium: MediumName = 'pm';
  for (const file of files.filter(({ text }) => text.includes('medium') && /['"]afterimage['"]/.test(text))) {
    forEachNode(file, (node) => {
      medium = mediumSaidBy(node) ?? medium;
    });
  }
  return medium;
}
