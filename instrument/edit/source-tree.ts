import type { SourceFile } from '../../tracer/site.js';
import type { Insertion } from '../program.js';
import { ts } from '../typescript.js';

export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** The syntax of a program's files, parsed when first needed. Edits need no types: compiling the result checks them. */
export class SourceTrees {
  private readonly trees = new Map<string, ts.SourceFile>();

  constructor(private readonly files: readonly SourceFile[]) {}

  treeOf(path: string): ts.SourceFile {
    let tree = this.trees.get(path);
    if (!tree) {
      const text = this.files.find((file) => file.path === path)?.text ?? '';
      tree = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
      this.trees.set(path, tree);
    }
    return tree;
  }

  /** The nodes that hold a place, innermost first. */
  nodesAt({ file, line, column }: Place): ts.Node[] {
    const tree = this.treeOf(file);
    const offset = (tree.getLineStarts()[line - 1] ?? tree.end) + column - 1;
    const nodes: ts.Node[] = [];
    const visit = (node: ts.Node): void => {
      if (offset < node.getStart() || offset >= node.end) return;
      nodes.unshift(node);
      ts.forEachChild(node, visit);
    };
    ts.forEachChild(tree, visit);
    return nodes;
  }
}

export function placeAt(tree: ts.SourceFile, offset: number): Place {
  const { line, character } = tree.getLineAndCharacterOfPosition(offset);
  return { file: tree.fileName, line: line + 1, column: character + 1 };
}

export function insertionAt(tree: ts.SourceFile, offset: number, text: string): Insertion {
  return { ...placeAt(tree, offset), text };
}

/** The statements among which this one stands, unless it is the whole body of an `if` or a loop. */
export function siblingsOf(node: ts.Node): readonly ts.Statement[] | undefined {
  const { parent } = node;
  const isList = ts.isBlock(parent) || ts.isCaseClause(parent) || ts.isDefaultClause(parent);
  return isList && ts.isStatement(node) ? parent.statements : undefined;
}

const printer = ts.createPrinter({ removeComments: true });

/** A node's code on one line, so that inserting it moves no other line. */
export function oneLine(node: ts.Node): string {
  return printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/\s*\n\s*/g, ' ');
}
