import type { Insertion } from '../../program.js';
import { ts } from '../../typescript.js';
import { insertionAt } from '../source-tree.js';

export function enclosingFunction(nodes: readonly ts.Node[]): ts.Node | undefined {
  return nodes.find((node) => ts.isFunctionLike(node));
}

export function lineBreakOf(tree: ts.SourceFile): string {
  return tree.text.includes('\r\n') ? '\r\n' : '\n';
}

/** A line break, and the indent of the line on which a node starts. */
export function newLineAt(node: ts.Node): string {
  const tree = node.getSourceFile();
  const lineStart = tree.text.lastIndexOf('\n', node.getStart()) + 1;
  return lineBreakOf(tree) + (/^[ \t]*/.exec(tree.text.slice(lineStart, node.getStart()))?.[0] ?? '');
}

/** As lines of their own after the statement, so that the diff only adds lines. */
export function linesAfter(statement: ts.Node, ...lines: string[]): Insertion {
  const tree = statement.getSourceFile();
  const restOfLine = /^[ \t]*(\/\/[^\r\n]*)?(?=\r?\n)/.exec(tree.text.slice(statement.end, statement.end + 400));
  const text = lines.map((line) => newLineAt(statement) + line).join('');
  return insertionAt(tree, statement.end + (restOfLine?.[0].length ?? 0), text);
}

export function before(node: ts.Node, text: string): Insertion {
  return insertionAt(node.getSourceFile(), node.getStart(), text);
}

export function after(node: ts.Node, text: string): Insertion {
  return insertionAt(node.getSourceFile(), node.end, text);
}
