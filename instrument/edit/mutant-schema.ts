// Puts all the mutants that change source into one program, each behind a test of a number that the runtime holds.
import { ts } from 'ts-morph';
import type { Site, SourceFile } from '../../tracer/site.js';
import { HOOK } from '../hook-names.js';
import type { Insertion } from '../program.js';
import { insertionAt, oneLine, type Place, placeAt, SourceTrees, siblingsOf } from './source-tree.js';

/** A mutant that is on while `Runtime.mutant.active` is its `number`. */
export interface SourceMutant extends Place {
  readonly number: number;
  readonly kind: 'drop-log' | 'swap';
  /** The sites in each statement that it changes. */
  readonly sites: readonly (readonly number[])[];
  /** The text of those statements. */
  readonly code: readonly string[];
}

export interface MutantSchema {
  readonly mutants: readonly SourceMutant[];
  readonly insertions: readonly Insertion[];
}

/** A statement that only calls or assigns, perhaps under a condition or in a loop, so that it can move or go. */
function isMovable(node: ts.Node): boolean {
  if (ts.isExpressionStatement(node)) {
    const { expression } = node;
    const assignsVariable = ts.isBinaryExpression(expression) && ts.isIdentifier(expression.left);
    const callsSuper = ts.isCallExpression(expression) && expression.expression.kind === ts.SyntaxKind.SuperKeyword;
    return !assignsVariable && !callsSuper;
  }
  if (ts.isIfStatement(node)) return !node.elseStatement && isMovable(node.thenStatement);
  return ts.isIterationStatement(node, false) && isMovable(node.statement);
}

/** The statements of one function that hold a place, innermost first. */
function statementsAt(trees: SourceTrees, place: Place): ts.Node[] {
  const nodes = trees.nodesAt(place);
  const inFunction = nodes.findIndex((node) => ts.isFunctionLike(node));
  return nodes.slice(0, inFunction < 0 ? nodes.length : inFunction).filter(ts.isStatement);
}

/** `pmSites` are those that act on PM or lead there, and `loggingSites` the calls that write a journal entry. */
export function buildMutantSchema(
  files: readonly SourceFile[],
  sites: readonly Site[],
  pmSites: ReadonlySet<number>,
  loggingSites: ReadonlySet<number>,
): MutantSchema {
  const trees = new SourceTrees(files);
  const movable = new Map<ts.Node, number[]>();
  const logging = new Map<ts.Node, number[]>();
  for (const site of [...pmSites].sort((a, b) => a - b)) {
    if (!/\.[cm]?tsx?$/.test(sites[site].file)) continue;
    const statements = statementsAt(trees, sites[site]);
    const listed = statements.find(siblingsOf);
    if (!listed || !isMovable(listed)) continue;
    movable.set(listed, [...(movable.get(listed) ?? []), site]);
    if (loggingSites.has(site)) logging.set(listed, [...(logging.get(listed) ?? []), site]);
  }

  const mutants: SourceMutant[] = [];
  const insertions: Insertion[] = [];
  const skippedBy = new Map<ts.Node, number[]>();
  const add = (kind: SourceMutant['kind'], statements: ts.Node[], siteLists: number[][]): number => {
    const [first] = statements;
    const number = mutants.length + 1;
    const place = placeAt(first.getSourceFile(), first.getStart());
    mutants.push({ ...place, number, kind, sites: siteLists, code: statements.map(oneLine) });
    skippedBy.set(first, [...(skippedBy.get(first) ?? []), number]);
    return number;
  };
  for (const [statement, own] of movable) {
    const logs = logging.get(statement);
    if (logs) add('drop-log', [statement], [logs]);
    const siblings = siblingsOf(statement) ?? [];
    const next = siblings[siblings.indexOf(statement as ts.Statement) + 1];
    const others = movable.get(next);
    if (!others) continue;
    const number = add('swap', [statement, next], [own, others]);
    const moved = `; if (${HOOK.mutant}.active === ${number}) { ${oneLine(statement)} }`;
    insertions.push(insertionAt(next.getSourceFile(), next.end, moved));
  }
  for (const [statement, numbers] of skippedBy) {
    const guard = `if (${numbers.map((number) => `${HOOK.mutant}.active !== ${number}`).join(' && ')}) `;
    insertions.push(insertionAt(statement.getSourceFile(), statement.getStart(), guard));
  }
  for (const file of new Set(mutants.map((mutant) => mutant.file))) {
    const tree = trees.treeOf(file);
    insertions.push(
      insertionAt(tree, tree.statements[0].getStart(), `declare const ${HOOK.mutant}: { active: number }; `),
    );
  }
  return { mutants, insertions };
}

/** Where a place is once the schema's insertions, none of which holds a line break, are made. */
export function shiftedColumn({ file, line, column }: Place, insertions: readonly Insertion[]): number {
  const before = insertions.filter((other) => other.file === file && other.line === line && other.column <= column);
  return before.reduce((shifted, { text }) => shifted + text.length, column);
}
