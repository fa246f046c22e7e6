import { HOOK } from '../hook-names.js';
import type { Branch } from '../program.js';
import { ts } from '../typescript.js';
import type { Edits } from './edits.js';
import { enclosingName } from './site-table.js';
import { bodyOwner, calleeOf, type FunctionNode, forEachNode, isAccess, memberName, type Unit } from './syntax.js';

const SHORT_CIRCUITS: ReadonlySet<ts.SyntaxKind> = new Set([
  ts.SyntaxKind.AmpersandAmpersandToken,
  ts.SyntaxKind.BarBarToken,
  ts.SyntaxKind.QuestionQuestionToken,
]);

/** The parts of a node that may or may not run. */
function armsOf(node: ts.Node): (ts.Node | undefined)[] {
  if (ts.isIfStatement(node)) return [node.thenStatement, node.elseStatement];
  if (ts.isIterationStatement(node, false)) return [node.statement];
  if (ts.isCaseClause(node) || ts.isDefaultClause(node)) return node.statements.length > 0 ? [node] : [];
  if (ts.isCatchClause(node)) return [node.block];
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  return ts.isBinaryExpression(node) && SHORT_CIRCUITS.has(node.operatorToken.kind) ? [node.right] : [];
}

/** Whether an arm throws or logs an error, which is what no crash should make a sound target do. */
function complains(arm: ts.Node): boolean {
  if (ts.isBlock(arm) || ts.isCaseClause(arm) || ts.isDefaultClause(arm)) return arm.statements.some(complains);
  if (!ts.isExpressionStatement(arm) || !ts.isCallExpression(arm.expression)) return ts.isThrowStatement(arm);
  const callee = calleeOf(arm.expression);
  return ['logError', 'error'].includes((isAccess(callee) ? memberName(callee) : callee.getText()) ?? '');
}

function kindOf(arm: ts.Node): Branch['kind'] {
  return ts.isExpression(arm) || complains(arm) ? 'minor' : 'block';
}

/** Counts how often each branch is taken, and each function with branches entered. Adds them to `branches`. */
export function addBranchCounters({ source, path }: Unit, edits: Edits, branches: Branch[]): void {
  const entries = new Map<FunctionNode, number>();
  const counterOf = (node: ts.Node, kind: Branch['kind'], entry: number): string => {
    const { line, character } = source.getLineAndCharacterOfPosition(node.getStart(source));
    const place = { file: path, line: line + 1, column: character + 1, function: enclosingName(node) };
    return `${HOOK.hits}[${branches.push({ ...place, kind, entry }) - 1}]++`;
  };
  const entryOf = (owner: FunctionNode): number => {
    if (!entries.has(owner)) {
      entries.set(owner, branches.length);
      edits.addStatement(owner.body, `${counterOf(owner, 'entry', branches.length)};`);
    }
    return entries.get(owner) ?? 0;
  };
  forEachNode(source, (node) => {
    for (const arm of armsOf(node)) {
      const owner = arm && bodyOwner(node);
      if (!owner) continue;
      const counter = counterOf(arm, kindOf(arm), entryOf(owner));
      if (ts.isExpression(arm)) edits.wrap(arm, `(${counter}, `, ')');
      else edits.addStatement(arm, `${counter};`);
    }
  });
}
