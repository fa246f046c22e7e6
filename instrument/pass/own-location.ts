// In a bundle, a file would no longer be told where it is.

import { HOOK } from '../hook-names.js';
import { ts } from '../typescript.js';
import type { Edits } from './edits.js';
import { forEachNode, type Unit } from './syntax.js';

const HASHBANG = /^(#!.*\n)?/;

function metaOf(path: string): string {
  return `${HOOK.importMeta}.of(${JSON.stringify(path)})`;
}

function declarationsFor(text: string, path: string): string {
  const isFree = (name: string): boolean =>
    text.includes(`__${name}`) &&
    !new RegExp(`\\b__${name}\\s*=(?!=)|(const|let|var|import)\\s*\\{[^}]*\\b__${name}\\b`).test(text);
  return ['dirname', 'filename']
    .filter(isFree)
    .map((name) => `var __${name} = ${metaOf(path)}.${name};`)
    .join('');
}

export function keepLocation({ source, path }: Unit, edits: Edits): void {
  const declarations = declarationsFor(source.text, path);
  if (declarations) edits.insert(HASHBANG.exec(source.text)?.[0].length ?? 0, declarations);
  if (!source.text.includes('import.meta')) return;
  forEachNode(source, (node) => {
    if (ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword) edits.replace(node, metaOf(path));
  });
}

/** For a file that is not instrumented, and so not parsed. */
export function withLocation(text: string, path: string): string {
  return text
    .replace(HASHBANG, (hashbang) => hashbang + declarationsFor(text, path))
    .replace(/(?<=[(=]\s*)import\.meta(?=\.(url|dirname|filename)\s*[),;])/g, () => metaOf(path));
}
