import { HOOK } from '../hook-names.js';
import { ts } from '../typescript.js';
import type { Edits } from './edits.js';
import type { Effect } from './effects.js';
import { type Access, calleeOf, chainGoesOn, isCall, isSuper, qualifiedName } from './syntax.js';

const WRITING_FUNCTIONS = new Set(['Reflect.apply', 'Reflect.set', 'Object.assign']);

/** The last `?.` of a chain: the one after which nothing can cut it short. */
function lastOptionalLink(node: ts.Expression): ts.OptionalChain | undefined {
  if (!ts.isOptionalChain(node)) return undefined;
  return !ts.isNonNullExpression(node) && node.questionDotToken ? node : lastOptionalLink(node.expression);
}

/**
 * Wrapping part of an optional chain ends the chain there, so `a?.b.fill(0)` goes on as `guard(a?.b)?.fill(0)`. Two
 * more hooks keep a missing `b` an error.
 */
function keepChainStrict(receiver: ts.Expression, edits: Edits): void {
  const link = lastOptionalLink(receiver);
  // Wrapping the `a.f` of `a.f?.()` would lose its `this`.
  if (!link || ts.isCallExpression(link)) return;
  edits.wrap(receiver, `${HOOK.chainEnd}(`, ')');
  edits.wrap(link.expression, `${HOOK.chainStart}(`, ')');
}

/** Puts a hook between a raw write and its memory, which finds out whether that is the device. */
export function addGuard({ node, guard }: Effect, path: string, site: number, edits: Edits): void {
  if (guard === undefined) return;
  const member = isCall(node) ? (calleeOf(node) as Access) : node;
  if (isSuper(member.expression)) edits.wrap(member, `${HOOK.traced}(`, ')?.bind(this)');
  else if (WRITING_FUNCTIONS.has(qualifiedName(member) ?? '')) edits.wrap(member, `${HOOK.traced}(`, ')');
  else {
    const breaksChain = chainGoesOn(member.expression) && !member.questionDotToken;
    const link = ts.isPropertyAccessExpression(member) ? '?' : '?.';
    const opening = guard === 'traced' ? `${HOOK.traced}(` : `${HOOK[guard]}(${path}, ${site}, `;
    edits.wrap(member.expression, opening, breaksChain ? `)${link}` : ')');
    if (breaksChain) keepChainStrict(member.expression, edits);
  }
}
