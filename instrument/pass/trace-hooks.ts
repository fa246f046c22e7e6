import { HOOK } from '../hook-names.js';
import { ts } from '../typescript.js';
import type { Edits } from './edits.js';
import type { Effect } from './effects.js';
import { addGuard } from './guards.js';
import { CURRENT, PathScope } from './path-scope.js';
import type { SiteTable } from './site-table.js';
import {
  type Access,
  bodyOwner,
  calleeOf,
  chainGoesOn,
  type FunctionNode,
  forEachNode,
  isAccess,
  isCall,
  isSuper,
  type Unit,
  withWrappers,
  writerOf,
} from './syntax.js';

const LOGICAL_ASSIGNMENTS = new Set([
  ts.SyntaxKind.BarBarEqualsToken,
  ts.SyntaxKind.AmpersandAmpersandEqualsToken,
  ts.SyntaxKind.QuestionQuestionEqualsToken,
]);

/** Whether it is used as a reference, which a wrapper would turn into a mere value. */
function isReference(node: ts.Expression): boolean {
  const { parent } = withWrappers(node);
  return isAccess(node) && (ts.isDeleteExpression(parent) || (isCall(parent) && calleeOf(parent) === node));
}

/** The assignment or update whose only target this is. */
function soleWriter(node: ts.Node): ts.Expression | undefined {
  const writer = isAccess(node) ? writerOf(node) : undefined;
  return writer && ts.isExpression(writer) && withWrappers(node as Access).parent === writer ? writer : undefined;
}

/**
 * Keeps `paths.current` right in one file. Every expression leaves it as it found it, so a site can make its own
 * path current before its operands are evaluated:
 *
 *     v.x = a;     becomes   paths.current = frame + 1, v.x = a, paths.current = entry;
 *     1 + f(a)     becomes   1 + leave(entry, (paths.current = frame + 2, f(a)))
 *     t[i] = a     becomes   elements(frame + 3, 9, t)[i] = a
 *
 * Sites that share an expression, in a pattern or an optional chain, do so after their last operand instead.
 */
class TraceHooks {
  private readonly restored = new Set<ts.Node>();

  constructor(
    private readonly source: ts.SourceFile,
    private readonly edits: Edits,
    private readonly scope: PathScope,
  ) {}

  private surround(node: ts.Expression, path: string): void {
    const outer = this.scope.pathAround(node);
    this.scope.hold(node, path);
    if (ts.isExpressionStatement(node.parent) && outer !== CURRENT) {
      // Fields are initialised right after `super()`, which therefore stays a statement of its own.
      const separator = isCall(node) && isSuper(calleeOf(node)) && ts.isBlock(node.parent.parent) ? '; ' : ', ';
      const after = `${separator}${CURRENT} = ${outer}${this.terminator(node)}`;
      this.edits.wrap(node, `${CURRENT} = ${path}${separator}`, after);
      return;
    }
    // In `new new A()()`, a bare call would take the outer arguments.
    if (ts.findAncestor(node.parent, ts.isNewExpression)?.expression.pos === node.pos) this.edits.wrap(node, '(', ')');
    this.edits.wrap(node, `${HOOK.leave}(${outer}, (${CURRENT} = ${path}, `, `))${this.terminator(node)}`);
  }

  /** A line that ends in `++` needs no semicolon before a bracket, but one that ends in our code does. */
  private terminator(node: ts.Node): string {
    return ts.isPostfixUnaryExpression(node) && /^\s*[([`]/.test(this.source.text.slice(node.end)) ? ';' : '';
  }

  private restoreAfter(first: ts.Expression): void {
    let node = first;
    while (chainGoesOn(node)) node = node.parent as ts.Expression;
    if (this.restored.has(node) || isReference(node)) return;
    this.restored.add(node);
    this.edits.wrap(node, `${HOOK.leave}(${this.scope.pathAround(node)}, `, ')');
  }

  private setAfter(operand: ts.Expression, path: string): void {
    const value = ts.isSpreadElement(operand) ? operand.expression : operand;
    this.edits.wrap(value, `${HOOK.leave}(${path}, `, ')');
  }

  private hookChainedCall(call: ts.CallExpression, path: string): void {
    const last = call.arguments.at(-1);
    this.restoreAfter(call);
    if (last) this.setAfter(last, path);
    else this.edits.insert(call.end - 1, `...${HOOK.leave}(${path}, [])`);
  }

  private hookWrite(target: Access, writer: ts.Expression | ts.ForInOrOfStatement, path: string): void {
    const sole = soleWriter(target);
    if (sole && ts.isBinaryExpression(sole) && LOGICAL_ASSIGNMENTS.has(sole.operatorToken.kind)) {
      this.restoreAfter(sole);
      this.setAfter(sole.right, path);
    } else if (sole) this.surround(sole, path);
    else {
      if (ts.isExpression(writer)) this.restoreAfter(writer);
      else this.edits.addStatement(writer.statement, `${CURRENT} = ${this.scope.entryPath(writer)};`);
      // A default is evaluated between the target and the write.
      const { parent } = withWrappers(target);
      if (ts.isBinaryExpression(parent)) this.scope.hold(parent, path);
      if (!isSuper(target.expression)) this.setAfter(lastOperand(target), path);
    }
  }

  hook(effect: Effect, site: number): void {
    const { node, kind } = effect;
    // A view records itself, and has no use for a path.
    if (kind === 'view') return;
    const path = this.scope.pathOf(node, site);
    if (effect.setsPath) {
      const writer = isAccess(node) ? writerOf(node) : undefined;
      if (writer) this.hookWrite(node as Access, writer, path);
      else if (ts.isCallChain(node)) this.hookChainedCall(node, path);
      else if (!chainGoesOn(node) && !isReference(node)) this.surround(node, path);
    }
    addGuard(effect, path, site, this.edits);
  }

  /** Control can come back with another path current: by an exception, or into a suspended function. */
  hookReentry(node: ts.TryStatement | ts.YieldExpression | ts.AwaitExpression): void {
    if (!bodyOwner(node)) return;
    const entry = this.scope.entryPath(node);
    if (ts.isTryStatement(node)) {
      const blocks = [node.catchClause?.block, node.finallyBlock].filter((block) => block !== undefined);
      for (const block of blocks) this.edits.addStatement(block, `${CURRENT} = ${entry};`);
      return;
    }
    const resume = `${entry} = ${CURRENT}, ${CURRENT} = ${this.scope.pathAround(node)}`;
    if (node.expression) {
      this.edits.wrap(node, `${HOOK.first}(`, `, (${resume}))`);
      this.edits.wrap(node.expression, `${HOOK.leave}(${entry}, `, ')');
    } else this.edits.wrap(node, `${HOOK.first}(`, ` ${HOOK.leave}(${entry}), (${resume}))`);
  }
}

function lastOperand(target: Access): ts.Expression {
  return ts.isElementAccessExpression(target) ? target.argumentExpression : target.expression;
}

/** Gives each effect a site, those of one function in a row. */
function numberSites(unit: Unit, effects: readonly Effect[], scope: PathScope, table: SiteTable): Map<Effect, number> {
  const groups = new Map<FunctionNode | undefined, Effect[]>();
  for (const effect of effects) {
    const owner = effect.kind === 'view' ? undefined : bodyOwner(effect.node);
    if (!groups.has(owner)) groups.set(owner, []);
    groups.get(owner)?.push(effect);
  }
  const sites = new Map<Effect, number>();
  for (const [owner, group] of groups) {
    if (owner) scope.declareFrame(owner, table.sites.length, group.length);
    for (const effect of group) sites.set(effect, table.add(unit, soleWriter(effect.node) ?? effect.node, effect.kind));
  }
  return sites;
}

export function addTraceHooks(unit: Unit, effects: readonly Effect[], edits: Edits, table: SiteTable): void {
  const scope = new PathScope(edits);
  const hooks = new TraceHooks(unit.source, edits, scope);
  const sites = new Map<ts.Node, [Effect, number]>();
  for (const [effect, site] of numberSites(unit, effects, scope, table)) sites.set(effect.node, [effect, site]);
  forEachNode(unit.source, (node) => {
    const found = sites.get(node);
    if (found) hooks.hook(...found);
    else if (ts.isTryStatement(node) || ts.isYieldExpression(node) || ts.isAwaitExpression(node))
      hooks.hookReentry(node);
  });
}
