import { ts } from 'ts-morph';
import { ROOT_PATH } from '../../tracer/call-paths.js';
import { HOOK } from '../hook-names.js';
import type { Edits } from './edits.js';
import type { Effect } from './effects.js';
import type { SiteTable } from './site-table.js';
import {
  type Access,
  argumentsOf,
  bodyOwner,
  type Call,
  calleeOf,
  type FunctionNode,
  forEachNode,
  isAccess,
  isCall,
  isSuper,
  qualifiedName,
  type Unit,
  withWrappers,
  writerOf,
} from './syntax.js';

const CURRENT = `${HOOK.paths}.current`;
/** The local variable that holds the path by which its function was entered. */
const ENTRY_PATH = '$$path';

/** Whether an optional chain goes on past this node, so that wrapping it would end the short circuit early. */
function chainGoesOn(node: ts.Node): boolean {
  const { parent } = node;
  return ts.isOptionalChain(node) && ts.isOptionalChain(parent) && parent.expression === node;
}

/** Whether it is used as a reference, which a wrapper would turn into a mere value. */
function isReference(node: ts.Expression): boolean {
  const { parent } = withWrappers(node);
  return isAccess(node) && (ts.isDeleteExpression(parent) || (isCall(parent) && calleeOf(parent) === node));
}

/**
 * Keeps `paths.current` right in one file. An effect sets it once its operands are evaluated, and puts back what was
 * there afterwards, so every expression leaves it as it found it:
 *
 *     f(a, b)    becomes   leave(paths.current, f(a, at(path, site, b)))
 *     v.x = a    becomes   leave(paths.current, v.x = at(path, site, a))
 *     t[i] = a   becomes   elements(path, site, t)[i] = a
 */
class TraceHooks {
  private readonly needEntryPath = new Set<FunctionNode>();
  private readonly restored = new Set<ts.Node>();

  constructor(
    private readonly unit: Unit,
    private readonly edits: Edits,
    private readonly sites: SiteTable,
  ) {}

  private entryPath(node: ts.Node): string {
    const owner = bodyOwner(node);
    if (!owner) return CURRENT;
    if (!this.needEntryPath.has(owner)) this.edits.addStatement(owner.body, `let ${ENTRY_PATH} = ${CURRENT};`);
    this.needEntryPath.add(owner);
    return ENTRY_PATH;
  }

  private restoreAfter(node: ts.Expression, saved = CURRENT): void {
    if (chainGoesOn(node)) return this.restoreAfter(node.parent as ts.Expression);
    if (this.restored.has(node) || isReference(node)) return;
    this.restored.add(node);
    // In `new new A()()`, a bare call would take the outer arguments.
    const needsParentheses = ts.isNewExpression(node) || ts.isTaggedTemplateExpression(node);
    const isConstructed =
      needsParentheses && ts.findAncestor(node.parent, ts.isNewExpression)?.expression.pos === node.pos;
    // A line that ends in `++` needs no semicolon before a bracket, but one that ends in a call does.
    const isLastOfLine = ts.isPostfixUnaryExpression(node) && /^\s*[([`]/.test(this.unit.source.text.slice(node.end));
    if (isConstructed) this.edits.wrap(node, '(', ')');
    this.edits.wrap(node, `${HOOK.leave}(${saved}, `, isLastOfLine ? ');' : ')');
  }

  private setAfter(operand: ts.Expression, place: string): void {
    this.edits.wrap(ts.isSpreadElement(operand) ? operand.expression : operand, `${HOOK.at}(${place}, `, ')');
  }

  private hookCall(call: Call, place: string): void {
    const last = argumentsOf(call).at(-1);
    const isSuperCall = isSuper(calleeOf(call));
    if (!last && !isSuperCall && !ts.isOptionalChain(call)) return this.restoreAfter(call, `${HOOK.enter}(${place})`);
    // Fields are initialised right after `super()`, which therefore stays a statement of its own.
    if (isSuperCall && ts.isExpressionStatement(call.parent) && ts.isBlock(call.parent.parent)) {
      this.edits.wrap(call.parent, last ? '' : `${HOOK.enter}(${place});`, `;${CURRENT} = ${this.entryPath(call)};`);
      if (!last) return;
    } else this.restoreAfter(call);
    if (last) this.setAfter(last, place);
    else this.edits.insert(call.end - 1, `...${HOOK.noArguments}(${place})`);
  }

  private hookWrite(target: Access, writer: ts.Expression | ts.ForInOrOfStatement, place: string): void {
    if (ts.isExpression(writer)) this.restoreAfter(writer);
    else this.edits.addStatement(writer.statement, `${CURRENT} = ${this.entryPath(writer)};`);
    if (ts.isBinaryExpression(writer) && writer.left === withWrappers(target)) this.setAfter(writer.right, place);
    else if (!isSuper(target.expression)) this.setAfter(target.expression, place);
  }

  private guard({ node, guard }: Effect, place: string): void {
    const member = isCall(node) ? (calleeOf(node) as Access) : node;
    const qualified = qualifiedName(member);
    const trace = (value: ts.Node, after = ')'): void => this.edits.wrap(value, `${HOOK.traced}(`, after);
    if (guard === undefined || chainGoesOn(member.expression)) {
      if (guard !== undefined) this.guardInChain(member, guard, place);
    } else if (isSuper(member.expression)) trace(member, ')?.bind(this)');
    else if (guard !== 'traced') this.edits.wrap(member.expression, `${HOOK[guard]}(${place}, `, ')');
    else if (qualified === 'Reflect.apply' || qualified === 'Reflect.set' || qualified === 'Object.assign')
      trace(member);
    else trace(member.expression);
  }

  /** `a?.b.fill(0)` becomes `methods(a?.b)?.fill(0)`, where only a missing `a` may cut the call short. */
  private guardInChain(member: Access, guard: NonNullable<Effect['guard']>, place: string): void {
    const before = guard === 'traced' ? `${HOOK.traced}(` : `${HOOK[guard]}(${place}, `;
    const link = ts.isPropertyAccessExpression(member) ? '?' : '?.';
    this.edits.wrap(member.expression, before, member.questionDotToken ? ')' : `)${link}`);
  }

  hook(effect: Effect): void {
    const { node, kind } = effect;
    const writer = isAccess(node) ? writerOf(node) : undefined;
    const isWhole = writer && ts.isExpression(writer) && withWrappers(node).parent === writer;
    const site = this.sites.add(this.unit, isWhole ? writer : node, kind);
    const place = `${kind === 'view' ? ROOT_PATH : this.entryPath(node)}, ${site}`;
    if (effect.setsPath) {
      if (isCall(node)) this.hookCall(node, place);
      else if (writer) this.hookWrite(node, writer, place);
      else this.restoreAfter(node, `${HOOK.enter}(${place})`);
    }
    this.guard(effect, place);
  }

  /** Control can come back from elsewhere, with another path: by an exception, or into a suspended function. */
  hookReentry(node: ts.Node): void {
    if (!bodyOwner(node)) return;
    if (ts.isTryStatement(node)) {
      const restore = `${CURRENT} = ${this.entryPath(node)};`;
      for (const block of [node.catchClause?.block, node.finallyBlock])
        if (block) this.edits.addStatement(block, restore);
    } else if (ts.isYieldExpression(node) && node.expression) {
      const path = this.entryPath(node);
      this.edits.wrap(node, `${HOOK.leave}(${CURRENT}, `, `, ${path} = ${CURRENT})`);
      this.edits.wrap(node.expression, `${HOOK.leave}(${path}, `, ')');
    }
  }
}

export function addTraceHooks(unit: Unit, effects: ReadonlyMap<ts.Node, Effect>, edits: Edits, sites: SiteTable): void {
  const hooks = new TraceHooks(unit, edits, sites);
  forEachNode(unit.source, (node) => {
    const effect = effects.get(node);
    if (effect) hooks.hook(effect);
    else if (ts.isTryStatement(node) || ts.isYieldExpression(node)) hooks.hookReentry(node);
  });
}
