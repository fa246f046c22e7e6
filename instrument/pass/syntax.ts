import { ts } from '../typescript.js';

/** A file to instrument. Without a checker, as for a package's compiled code, any value may be anything. */
export interface Unit {
  readonly file: string;
  /** Its `SourceFile.path`. */
  readonly path: string;
  readonly source: ts.SourceFile;
  readonly checker: ts.TypeChecker | undefined;
}

export type FunctionNode = ts.FunctionLikeDeclaration & { readonly body: ts.ConciseBody };
export type Access = ts.PropertyAccessExpression | ts.ElementAccessExpression;
export type Call = ts.CallExpression | ts.NewExpression | ts.TaggedTemplateExpression;

export function hasModifier(node: ts.Node, kind: ts.SyntaxKind): boolean {
  return ts.canHaveModifiers(node) && (ts.getModifiers(node)?.some((modifier) => modifier.kind === kind) ?? false);
}

export function isErased(node: ts.Node): boolean {
  if (ts.isExpressionWithTypeArguments(node)) return false;
  if (ts.isHeritageClause(node)) return node.token === ts.SyntaxKind.ImplementsKeyword;
  const isType = ts.isTypeNode(node) || ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);
  return isType || hasModifier(node, ts.SyntaxKind.DeclareKeyword);
}

/** Visits the nodes that run, parents first. */
export function forEachNode(node: ts.Node, visit: (node: ts.Node) => void): void {
  if (isErased(node)) return;
  visit(node);
  ts.forEachChild(node, (child) => forEachNode(child, visit));
}

function isWrapper(node: ts.Node): node is ts.Expression & { readonly expression: ts.Expression } {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isSatisfiesExpression(node)
  );
}

/** An expression without its parentheses and type assertions. */
export function unwrapped(node: ts.Expression): ts.Expression {
  return isWrapper(node) ? unwrapped(node.expression) : node;
}

/** An expression with the parentheses and type assertions around it. */
export function withWrappers(node: ts.Expression): ts.Expression {
  return isWrapper(node.parent) ? withWrappers(node.parent) : node;
}

export function isFunction(node: ts.Node): node is FunctionNode {
  return ts.isFunctionLike(node) && (node as ts.FunctionLikeDeclaration).body !== undefined;
}

export function isAccess(node: ts.Node): node is Access {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

export function isCall(node: ts.Node): node is Call {
  return ts.isCallExpression(node) || ts.isNewExpression(node) || ts.isTaggedTemplateExpression(node);
}

export function isSuper(node: ts.Node): boolean {
  return node.kind === ts.SyntaxKind.SuperKeyword;
}

export function calleeOf(call: Call): ts.Expression {
  return unwrapped(ts.isTaggedTemplateExpression(call) ? call.tag : call.expression);
}

export function argumentsOf(call: Call): readonly ts.Expression[] {
  return ts.isTaggedTemplateExpression(call) ? [] : (call.arguments ?? []);
}

/** Whether an optional chain goes on past this node, so that wrapping it would end the short circuit early. */
export function chainGoesOn(node: ts.Node): boolean {
  const { parent } = node;
  return ts.isOptionalChain(node) && ts.isOptionalChain(parent) && parent.expression === node;
}

/** The name of the member, unless it is computed. */
export function memberName(access: Access): string | undefined {
  if (ts.isPropertyAccessExpression(access)) return access.name.text;
  return ts.isStringLiteralLike(access.argumentExpression) ? access.argumentExpression.text : undefined;
}

/** `Object.assign` and the like, for a member of a plain name. */
export function qualifiedName(node: ts.Expression): string | undefined {
  if (!isAccess(node) || !ts.isIdentifier(node.expression)) return undefined;
  return `${node.expression.text}.${memberName(node)}`;
}

/** The function whose body holds a node. Parameters, class fields and a module's top level are in none. */
export function bodyOwner(node: ts.Node): FunctionNode | undefined {
  for (let child = node; child.parent; child = child.parent) {
    const { parent } = child;
    if (isFunction(parent)) return parent.body === child ? parent : undefined;
    if (ts.isPropertyDeclaration(parent) || ts.isClassStaticBlockDeclaration(parent)) return undefined;
  }
  return undefined;
}

function isAssignment(node: ts.Node): node is ts.BinaryExpression {
  if (!ts.isBinaryExpression(node)) return false;
  const { kind } = node.operatorToken;
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}

/** The assignment, update, destructuring or loop that writes to `target`, if it is written to. */
export function writerOf(target: ts.Expression): ts.Expression | ts.ForInOrOfStatement | undefined {
  const node = withWrappers(target);
  const { parent } = node;
  if (isAssignment(parent)) {
    if (parent.left !== node) return undefined;
    // In a pattern, `a.x = 1` gives a default.
    return writerOf(parent) ?? parent;
  }
  if (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent)) {
    const { operator } = parent;
    return operator === ts.SyntaxKind.PlusPlusToken || operator === ts.SyntaxKind.MinusMinusToken ? parent : undefined;
  }
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent))
    return parent.initializer === node ? parent : undefined;
  if (ts.isShorthandPropertyAssignment(parent)) return parent.name === node ? writerOf(parent.parent) : undefined;
  if (ts.isArrayLiteralExpression(parent)) return writerOf(parent);
  const isPart =
    ts.isSpreadElement(parent) ||
    ts.isSpreadAssignment(parent) ||
    (ts.isPropertyAssignment(parent) && parent.initializer === node);
  const isInLiteral =
    isPart && (ts.isArrayLiteralExpression(parent.parent) || ts.isObjectLiteralExpression(parent.parent));
  return isInLiteral ? writerOf(parent.parent as ts.Expression) : undefined;
}
