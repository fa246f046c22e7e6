import { ts } from 'ts-morph';
import { HOOK } from '../hook-names.js';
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

/** The code for one site: its path, and what notes that it ran. */
interface Hook {
  readonly path: string;
  readonly marks: readonly string[];
}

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
 *     v.x = a;     becomes   paths.current = frame + 1, v.x = a, ran[7] = 1, paths.current = entry;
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

  private surround(node: ts.Expression, { path, marks }: Hook): void {
    const outer = this.scope.pathAround(node);
    this.scope.hold(node, path);
    if (ts.isExpressionStatement(node.parent) && outer !== CURRENT) {
      // Fields are initialised right after `super()`, which therefore stays a statement of its own.
      const isOwnStatement = isCall(node) && isSuper(calleeOf(node)) && ts.isBlock(node.parent.parent);
      const after = ['', ...marks, `${CURRENT} = ${outer}`].join(isOwnStatement ? '; ' : ', ');
      this.edits.wrap(node, `${CURRENT} = ${path}${isOwnStatement ? ';' : ','} `, after + this.terminator(node));
      return;
    }
    // In `new new A()()`, a bare call would take the outer arguments.
    if (ts.findAncestor(node.parent, ts.isNewExpression)?.expression.pos === node.pos) this.edits.wrap(node, '(', ')');
    const after = `${[')', ...marks].join(', ')})${this.terminator(node)}`;
    this.edits.wrap(node, `${HOOK.leave}(${outer}, (${CURRENT} = ${path}, `, after);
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

  private setAfter(operand: ts.Expression, { path, marks }: Hook): void {
    const value = ts.isSpreadElement(operand) ? operand.expression : operand;
    this.edits.wrap(value, `${HOOK.leave}(${path}, `, `${['', ...marks].join(', ')})`);
  }

  private hookChainedCall(call: ts.CallExpression, hook: Hook): void {
    const last = call.arguments.at(-1);
    this.restoreAfter(call);
    if (last) this.setAfter(last, hook);
    else this.edits.insert(call.end - 1, `...${HOOK.leave}(${[hook.path, '[]', ...hook.marks].join(', ')})`);
  }

  private hookWrite(target: Access, writer: ts.Expression | ts.ForInOrOfStatement, hook: Hook): void {
    const sole = soleWriter(target);
    if (sole && ts.isBinaryExpression(sole) && LOGICAL_ASSIGNMENTS.has(sole.operatorToken.kind)) {
      this.restoreAfter(sole);
      this.setAfter(sole.right, hook);
    } else if (sole) this.surround(sole, hook);
    else {
      if (ts.isExpression(writer)) this.restoreAfter(writer);
      else this.edits.addStatement(writer.statement, `${CURRENT} = ${this.scope.entryPath(writer)};`);
      // A default is evaluated between the target and the write.
      const { parent } = withWrappers(target);
      if (ts.isBinaryExpression(parent)) this.scope.hold(parent, hook.path);
      if (!isSuper(target.expression)) this.setAfter(lastOperand(target), hook);
    }
  }

  /** A view records no path, so it is enough to note that it was made. */
  private hookView(call: ts.CallExpression, mark: string): void {
    const last = call.arguments.at(-1);
    if (last) this.edits.wrap(ts.isSpreadElement(last) ? last.expression : last, `(${mark}, `, ')');
  }

  hook(effect: Effect, site: number): void {
    const { node, kind } = effect;
    const marks = kind === 'call' || kind === 'raw' ? [] : [`${HOOK.ran}[${site}] = 1`];
    if (kind === 'view') {
      this.hookView(node as ts.CallExpression, marks[0]);
      return;
    }
    const hook = { path: this.scope.pathOf(node, site), marks };
    if (effect.setsPath) {
      const writer = isAccess(node) ? writerOf(node) : undefined;
      if (writer) this.hookWrite(node as Access, writer, hook);
      else if (ts.isCallChain(node)) this.hookChainedCall(node, hook);
      else if (!chainGoesOn(node) && !isReference(node)) this.surround(node, hook);
    }
    addGuard(effect, hook.path, site, this.edits);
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
