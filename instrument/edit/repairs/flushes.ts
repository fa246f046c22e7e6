// Where and how one flush or fence could exclude a crash state.
import { ts } from '../../typescript.js';
import { oneLine, type Place, type SourceTrees, siblingsOf } from '../source-tree.js';
import type { MissingOrder, Proposal, Repair } from './repair.js';
import { enclosingFunction, linesAfter } from './statements.js';

const PM_METHOD = /^(flush|clflush|fence|persist|atomic|copy|fill(NonTemporal)?|write(U\d+|NonTemporal)?)$/;

/** The statement that holds a place and after which another can go, with the innermost one that holds it. */
function statementsAt(trees: SourceTrees, place: Place): { listed: ts.Node; inner: ts.Node } | undefined {
  const nodes = trees.nodesAt(place);
  const owner = enclosingFunction(nodes);
  const statements = nodes.slice(0, owner && nodes.indexOf(owner)).filter(ts.isStatement);
  const listed = statements.find(siblingsOf);
  return listed && !ts.isReturnStatement(listed) ? { listed, inner: statements[0] } : undefined;
}

/** An expression for the device that the code around a place already uses. */
function deviceAt(trees: SourceTrees, place: Place): string | undefined {
  const nodes = trees.nodesAt(place);
  const position = nodes[0]?.end ?? 0;
  const found: string[] = [];
  const visit = (node: ts.Node): void => {
    const isNamed =
      (ts.isParameter(node) || ts.isBindingElement(node) || ts.isVariableDeclaration(node)) &&
      node.name.getText() === 'pm';
    if (isNamed && node.pos < position) found.unshift('pm');
    else if (ts.isPropertyAccessExpression(node) && /^\$?pm$/.test(node.name.text)) found.push(oneLine(node));
    else if (ts.isPropertyAccessExpression(node) && /^(fence|persist|clflush)$/.test(node.name.text)) {
      found.push(oneLine(node.expression));
    }
    ts.forEachChild(node, visit);
  };
  const owner = enclosingFunction(nodes);
  if (owner) visit(owner);
  return (
    found[0] ??
    (nodes.some((node) => ts.isClassLike(node) && node.getText().includes('this.pm')) ? 'this.pm' : undefined)
  );
}

function fenceRepairs(trees: SourceTrees, flush: readonly Place[], before: readonly Place[] | undefined): Repair[] {
  const same = (a: Place, b: Place | undefined): boolean =>
    a.file === b?.file && a.line === b.line && a.column === b.column;
  let shared = 0;
  while (shared < flush.length - 1 && same(flush[flush.length - 1 - shared], before?.at(-1 - shared))) shared++;
  // Best is the function that calls both sides, as a fence in a helper would slow all its other callers.
  const places = before ? flush.slice(0, flush.length - shared).toReversed() : flush;
  // A caller that never names the device may still have whatever the helper takes it from.
  const innermost = deviceAt(trees, flush[0]);
  const holder = new RegExp(`\\b${/^\w+/.exec(innermost ?? '')?.[0]}\\b`);
  return places.flatMap((place) => {
    const statement = statementsAt(trees, place)?.listed;
    const hasHolder = holder.test(enclosingFunction(trees.nodesAt(place))?.getText() ?? '');
    const device = deviceAt(trees, place) ?? (hasHolder ? innermost : undefined);
    if (!statement || !device) return [];
    return [{ description: 'add a fence after the flush', insertions: [linesAfter(statement, `${device}.fence();`)] }];
  });
}

/** The device and the arguments of a flush of what a store writes. */
function flushOf(trees: SourceTrees, store: Place): { device: string; range: string } | undefined {
  const viewFlush = (view: ts.Node, range: string): { device: string; range: string } => ({
    device: deviceAt(trees, store) ?? `${oneLine(view)}.$pm`,
    range,
  });
  for (const node of trees.nodesAt(store)) {
    const operand = ts.isBinaryExpression(node)
      ? node.left
      : ts.isPostfixUnaryExpression(node) || ts.isPrefixUnaryExpression(node)
        ? node.operand
        : undefined;
    if (operand && ts.isPropertyAccessExpression(operand))
      return viewFlush(operand.expression, oneLine(operand.expression));
    if (ts.isStatement(node)) return undefined;
    if (!ts.isCallExpression(node) || !ts.isPropertyAccessExpression(node.expression)) continue;
    const { expression: receiver, name } = node.expression;
    const [first, second, third] = node.arguments.map(oneLine);
    if (name.text === 'set' && ts.isPropertyAccessExpression(receiver) && second !== undefined) {
      return viewFlush(receiver.expression, `${oneLine(receiver)}.addressOf(${first}), 1`);
    }
    if (!PM_METHOD.test(name.text)) continue;
    const bits = /^writeU(\d+)$/.exec(name.text)?.[1];
    const length = bits ? `${Number(bits) / 8}` : { write: `${second}.length`, copy: third, fill: second }[name.text];
    return { device: oneLine(receiver), range: length ? `${first}, ${length}` : first };
  }
  return undefined;
}

function flushRepairs(trees: SourceTrees, store: Place): Repair[] {
  const statements = statementsAt(trees, store);
  const flush = flushOf(trees, store);
  if (!statements || !flush) return [];
  const { listed, inner } = statements;
  // Under the same condition, or in the same loop, as the store.
  const header = listed.getText().slice(0, inner.getStart() - listed.getStart());
  // The stores to the same view that follow need the flush as well, so it goes after the last of them.
  const siblings = siblingsOf(listed) ?? [];
  const later = siblings.slice(siblings.indexOf(listed as ts.Statement) + 1);
  const runEnd = later.findIndex((statement) => !statement.getText().startsWith(`${flush.range}.`));
  const last = header === '' ? (later[(runEnd < 0 ? later.length : runEnd) - 1] ?? listed) : listed;
  return ['flush', 'persist'].map((method) => ({
    description: method === 'flush' ? 'add a flush after the store' : 'add a flush and a fence after the store',
    insertions: [linesAfter(last, `${header}${flush.device}.${method}(${flush.range});`)],
  }));
}

export function proposeFlushes(trees: SourceTrees, { store, sent, before }: MissingOrder): Proposal {
  return {
    repairs: [
      ...(sent ? fenceRepairs(trees, sent, before) : []),
      ...(store.length > 0 ? flushRepairs(trees, store[0]) : []),
    ],
    excuse(count) {
      const tried = count > 0 ? `none of the ${count} that were tried` : 'there is no place for one that';
      return `no single flush or fence mends it: ${tried} makes it go away`;
    },
  };
}
