// Puts all the mutants that change source into one program, each behind a question to the runtime's `MutantSwitch`.
// They are spliced in after the type check, so they disturb no narrowing, and every site keeps its number and place.

import type { Site, SourceFile } from '../../tracer/site.js';
import { HOOK } from '../hook-names.js';
import { enclosingName, ownName } from '../pass/site-table.js';
import { forEachNode, isFunction } from '../pass/syntax.js';
import type { Splice } from '../program.js';
import { COMPARISONS, RUN_BY } from '../run/mutant-switch.js';
import { ts } from '../typescript.js';
import { conditionOf, isDroppable, isMovable, waits } from './mutable-syntax.js';
import { oneLine, type Place, placeAt, SourceTrees, siblingsOf } from './source-tree.js';

/** A mutant that is on while `MutantSwitch.active` is its `number`. */
export interface SourceMutant extends Place {
  readonly number: number;
  readonly kind: 'negate' | 'raise-bound' | 'lower-bound' | 'cut-loop' | 'drop-statement' | 'drop-await' | 'swap';
  readonly function: string;
  /** The sites in each statement that it drops or moves, those of the functions written in it aside. */
  readonly sites: readonly (readonly number[])[];
  /** The text of what it changes. */
  readonly code: readonly string[];
}

export interface MutantSchema {
  readonly mutants: readonly SourceMutant[];
  readonly splices: readonly Splice[];
}

const SWITCH = HOOK.mutant;
const ORACLES: readonly (string | undefined)[] = ['audit', 'owns', 'invariant', 'isRefusal'];

/** Whether it judges the system and is no part of it. So do all the functions of a definition's `reference`. */
function isOracle(node: ts.Node): boolean {
  const isReference = (holder: ts.Node): boolean =>
    ts.isPropertyAssignment(holder) &&
    ownName(holder) === 'reference' &&
    ts.isObjectLiteralExpression(holder.initializer);
  return ORACLES.includes(ownName(node)) || ts.findAncestor(node, isReference) !== undefined;
}

/** The sites that each statement holds. */
function sitesByStatement(trees: SourceTrees, sites: readonly Site[]): Map<ts.Node, number[]> {
  const held = new Map<ts.Node, number[]>();
  for (const [index, site] of sites.entries()) {
    for (const node of trees.nodesAt(site)) {
      if (ts.isFunctionLike(node)) break;
      if (ts.isExpressionStatement(node) || isMovable(node)) held.set(node, [...(held.get(node) ?? []), index]);
    }
  }
  return held;
}

class SchemaBuilder implements MutantSchema {
  readonly mutants: SourceMutant[] = [];
  readonly splices: Splice[] = [];

  constructor(private readonly sites: ReadonlyMap<ts.Node, readonly number[]>) {}

  /** Parents must come first, as the earlier of two splices around the same text goes outside. */
  visit(node: ts.Node): void {
    if (isFunction(node) && isOracle(node) && !node.asteriskToken) this.markOracle(node.body);
    if (!ts.findAncestor(node.parent, isFunction)) return;
    this.addSwap(node);
    if (isDroppable(node)) this.wrap(node, `{ if (!${SWITCH}.isOn(${this.add('drop-statement', [node])})) { `, ' } }');
    if (isDroppable(node) && ts.isAwaitExpression(node.expression)) this.addUnawaited(node, node.expression.expression);
    if (ts.isIterationStatement(node, false)) this.addCut(node);
    const condition = conditionOf(node);
    if (condition) this.wrap(condition, `${SWITCH}.test(${this.add('negate', [condition])}, (`, '))');
    if (ts.isBinaryExpression(node)) this.addBounds(node);
  }

  private add(kind: SourceMutant['kind'], nodes: readonly ts.Node[], code = nodes.map(oneLine)): number {
    const [first] = nodes;
    const number = this.mutants.length + 1;
    const place = placeAt(first.getSourceFile(), first.getStart());
    const sites = nodes.map((node) => this.sites.get(node) ?? []);
    this.mutants.push({ ...place, number, kind, function: enclosingName(first), sites, code });
    return number;
  }

  private wrap(node: ts.Node, before: string, after: string, replaces = false): void {
    const file = node.getSourceFile().fileName;
    this.splices.push({ file, start: node.getStart(), end: node.end, before, after, replaces });
  }

  private markOracle(body: ts.ConciseBody): void {
    if (ts.getCombinedModifierFlags(body.parent as ts.Declaration) & ts.ModifierFlags.Async) return;
    const call = `${SWITCH}.within(${RUN_BY.oracle}, () => `;
    if (ts.isBlock(body)) this.wrap(body, `{ return ${call}`, '); }');
    else this.wrap(body, `${call}(`, '))');
  }

  private addSwap(statement: ts.Node): void {
    const siblings = siblingsOf(statement) ?? [];
    const next = siblings[siblings.indexOf(statement as ts.Statement) + 1];
    if (![statement, next].every((one) => this.sites.has(one) && isMovable(one))) return;
    const number = this.add('swap', [statement, next]);
    const moved = `$$moved${number}`;
    const [kind, call] = waits(statement) ? ['async ', `await ${moved}();`] : ['', `${moved}();`];
    this.wrap(statement, `const ${moved} = ${kind}() => { `, ` }; if (!${SWITCH}.isOn(${number})) ${call}`);
    this.wrap(next, '', `\nif (${SWITCH}.active === ${number}) ${call}`);
  }

  private addUnawaited(statement: ts.Node, promise: ts.Expression): void {
    this.wrap(promise, `${SWITCH}.awaited(${this.add('drop-await', [statement], [oneLine(promise)])}, (`, '))');
  }

  private addCut(loop: ts.IterationStatement): void {
    const head = loop.getText().slice(0, loop.statement.getStart() - loop.getStart());
    const number = this.add('cut-loop', [loop], [head.replace(/\s+/g, ' ').trim()]);
    const rounds = `$$rounds${number}`;
    let labelled: ts.Node = loop;
    while (ts.isLabeledStatement(labelled.parent)) labelled = labelled.parent;
    this.wrap(labelled, `{ let ${rounds} = 0; `, ' }');
    this.wrap(loop.statement, `{ if (${SWITCH}.cuts(${number}, ${rounds}++)) break; `, ' }');
  }

  private addBounds(node: ts.BinaryExpression): void {
    const comparison = (COMPARISONS as readonly string[]).indexOf(node.operatorToken.getText());
    if (comparison < 0) return;
    const number = this.add('raise-bound', [node]);
    this.add('lower-bound', [node]);
    // On the operands, so that nothing else that wraps the comparison comes between the call and its arguments.
    this.wrap(node.left, `${SWITCH}.compare(${number}, ${comparison}, `, '');
    this.wrap(node.operatorToken, ',', '', true);
    this.wrap(node.right, '', ')');
  }
}

/** Every mutant of the functions in some files. Which of them are worth trying shows only when the program runs. */
export function buildMutantSchema(files: readonly SourceFile[], sites: readonly Site[]): MutantSchema {
  const trees = new SourceTrees(files);
  const builder = new SchemaBuilder(sitesByStatement(trees, sites));
  for (const { path } of files) forEachNode(trees.treeOf(path), (node) => builder.visit(node));
  return { mutants: builder.mutants, splices: builder.splices };
}
