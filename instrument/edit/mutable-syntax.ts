import { ts } from '../typescript.js';

/** A statement that calls or assigns, and that its function can do without as far as the language goes. */
export function isDroppable(node: ts.Node): node is ts.ExpressionStatement {
  if (!ts.isExpressionStatement(node) || ts.isStringLiteral(node.expression)) return false;
  return !(ts.isCallExpression(node.expression) && node.expression.expression.kind === ts.SyntaxKind.SuperKeyword);
}

/** A statement is moved as a function of its own, in which these would mean something else. */
function needsItsFunction(node: ts.Node): boolean {
  if (ts.isFunctionLike(node)) return false;
  if (ts.isYieldExpression(node)) return true;
  if (ts.isVariableDeclarationList(node) && !(node.flags & ts.NodeFlags.BlockScoped)) return true;
  return ts.forEachChild(node, needsItsFunction) ?? false;
}

export function waits(node: ts.Node): boolean {
  if (ts.isFunctionLike(node)) return false;
  return (
    ts.isAwaitExpression(node) || node.kind === ts.SyntaxKind.AwaitKeyword || (ts.forEachChild(node, waits) ?? false)
  );
}

function onlyActs(node: ts.Node): boolean {
  if (isDroppable(node)) return !(ts.isBinaryExpression(node.expression) && ts.isIdentifier(node.expression.left));
  if (ts.isIfStatement(node)) return !node.elseStatement && onlyActs(node.thenStatement);
  return ts.isIterationStatement(node, false) && onlyActs(node.statement);
}

/** A statement that only calls or stores, perhaps under a condition or in a loop, so that it can change places. */
export function isMovable(node: ts.Node): boolean {
  return onlyActs(node) && !needsItsFunction(node);
}

/** The condition of an `if`, a `?:` or a `while` that has one worth the name. */
export function conditionOf(node: ts.Node): ts.Expression | undefined {
  if (ts.isConditionalExpression(node)) return node.condition;
  const decides = ts.isIfStatement(node) || ts.isWhileStatement(node) || ts.isDoStatement(node);
  return decides && node.expression.kind !== ts.SyntaxKind.TrueKeyword ? node.expression : undefined;
}
