import type { Site, SiteKind } from '../../tracer/site.js';
import { type FunctionSpan, TOP_LEVEL } from '../program.js';
import { ts } from '../typescript.js';
import { forEachNode, isAccess, isFunction, memberName, type Unit, withWrappers } from './syntax.js';

const MAX_ANCHOR_LENGTH = 120;

/** The name that a function or class has, or gets from what it is assigned to. */
export function ownName(node: ts.Node): string | undefined {
  if (ts.isConstructorDeclaration(node)) return 'constructor';
  const { name } = node as ts.NamedDeclaration;
  if (name) return ts.isStringLiteralLike(name) ? name.text : name.getText();
  if (!ts.isExpression(node)) return undefined;
  const { parent } = withWrappers(node);
  if (ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.EqualsToken) {
    if (isAccess(parent.left)) return memberName(parent.left);
    return ts.isIdentifier(parent.left) ? parent.left.text : undefined;
  }
  const isNamed =
    ts.isVariableDeclaration(parent) || ts.isPropertyAssignment(parent) || ts.isPropertyDeclaration(parent);
  return isNamed ? ownName(parent) : undefined;
}

function functionName(node: ts.Node): string | undefined {
  if (ts.isClassElement(node) && ts.isClassLike(node.parent)) {
    return [ownName(node.parent), ownName(node) ?? 'static'].filter(Boolean).join('.');
  }
  return isFunction(node) && !ts.isPropertyDeclaration(node.parent) ? ownName(node) : undefined;
}

/** An anonymous callback counts as part of the function that it is written in. */
export function enclosingName(node: ts.Node | undefined): string {
  return node ? (functionName(node) ?? enclosingName(node.parent)) : TOP_LEVEL;
}

export function functionSpans(source: ts.SourceFile): FunctionSpan[] {
  const spans: FunctionSpan[] = [];
  forEachNode(source, (node) => {
    const name = functionName(node);
    if (name !== undefined) spans.push({ name, start: node.getStart(source), end: node.end });
  });
  return spans;
}

/** A node's text without the bodies in it, and without what a formatter or a comment would change. */
function normalisedText(node: ts.Node, source: ts.SourceFile): string {
  let text = '';
  let from = node.getStart(source);
  const cutBodies = (child: ts.Node): void => {
    if (ts.isBlock(child) || (ts.isIterationStatement(node, false) && child === node.statement)) {
      text += source.text.slice(from, child.pos);
      from = child.end;
    } else ts.forEachChild(child, cutBodies);
  };
  ts.forEachChild(node, cutBodies);
  return (text + source.text.slice(from, node.end))
    .replace(/\/\*[\s\S]*?\*\/|\/\/.*|\s+/g, '')
    .replace(/,(?=[)\]}])|;$/g, '')
    .replaceAll('"', "'")
    .slice(0, MAX_ANCHOR_LENGTH);
}

export class SiteTable {
  readonly sites: Site[] = [];
  private readonly equals = new Map<string, number>();

  /** Returns the new site's number. */
  add(unit: Unit, node: ts.Node, kind: SiteKind): number {
    const { line, character } = unit.source.getLineAndCharacterOfPosition(node.getStart(unit.source));
    const name = enclosingName(node);
    const text = isFunction(node) ? 'function' : normalisedText(node, unit.source);
    const key = `${unit.path}\n${name}\n${text}`;
    const ordinal = this.equals.get(key) ?? 0;
    this.equals.set(key, ordinal + 1);
    const anchor = `${text}#${ordinal}`;
    return (
      this.sites.push({ kind, file: unit.path, line: line + 1, column: character + 1, function: name, anchor }) - 1
    );
  }
}
