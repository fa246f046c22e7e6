// Where and how one flush or fence could exclude a crash state. These are guesses: each is verified before it is shown.
import { ts } from 'ts-morph';
import type { Insertion } from '../program.js';
import { insertionAt, oneLine, type Place, type SourceTrees, siblingsOf } from './source-tree.js';

/** Call paths, innermost first. */
export interface MissingOrder {
  /** The store that has to be durable sooner. */
  readonly store: readonly Place[];
  /** Its flush, if that comes in time and only a fence is missing. */
  readonly sent?: readonly Place[];
  /** The store that must wait for it. None if it is the operation's return that must. */
  readonly before?: readonly Place[];
}

/** What each repair is, for people. */
export const REPAIR_NAME = 'flush or fence';

export interface Repair {
  readonly description: string;
  readonly insertion: Insertion;
}

const PM_METHOD = /^(flush|clflush|fence|persist|atomic|copy|fill(NonTemporal)?|write(U\d+|NonTemporal)?)$/;

function enclosingFunction(nodes: readonly ts.Node[]): ts.Node | undefined {
  return nodes.find((node) => ts.isFunctionLike(node));
}

/** The statement that holds a place and after which another can go, with the innermost one that holds it. */
function statementsAt(trees: SourceTrees, place: Place): { listed: ts.Node; inner: ts.Node } | undefined {
  const nodes = trees.nodesAt(place);
  const owner = enclosingFunction(nodes);
  const statements = nodes.slice(0, owner && nodes.indexOf(owner)).filter(ts.isStatement);
  const listed = statements.find(siblingsOf);
  return listed && !ts.isReturnStatement(listed) ? { listed, inner: statements[0] } : undefined;
}

/** As a line of its own after the statement, so that the diff is one added line. */
function lineAfter(statement: ts.Node, code: string): Insertion {
  const tree = statement.getSourceFile();
  const lineStart = tree.text.lastIndexOf('\n', statement.getStart()) + 1;
  const indent = /^[ \t]*/.exec(tree.text.slice(lineStart, statement.getStart()))?.[0] ?? '';
  const restOfLine = /^[ \t]*(\/\/[^\r\n]*)?(?=\r?\n)/.exec(tree.text.slice(statement.end, statement.end + 400));
  const lineBreak = tree.text.includes('\r\n') ? '\r\n' : '\n';
  return insertionAt(tree, statement.end + (restOfLine?.[0].length ?? 0), `${lineBreak}${indent}${code}`);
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
    return [{ description: 'add a fence after the flush', insertion: lineAfter(statement, `${device}.fence();`) }];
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
    insertion: lineAfter(last, `${header}${flush.device}.${method}(${flush.range});`),
  }));
}

/** The likeliest first. */
export function proposeRepairs(trees: SourceTrees, { store, sent, before }: MissingOrder): Repair[] {
  return [
    ...(sent ? fenceRepairs(trees, sent, before) : []),
    ...(store.length > 0 ? flushRepairs(trees, store[0]) : []),
  ];
}
