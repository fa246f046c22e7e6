import { ts } from '../typescript.js';
import type { Effect } from './effects.js';
import { ownName } from './site-table.js';
import { type FunctionNode, isFunction } from './syntax.js';

/**
 * Tells the effects that may lead to a store, a flush or a fence from the calls that cannot, which need no site.
 * Making a view does not count, as nothing is reported by the path that led to one.
 */
export function findReaching(effects: readonly Effect[]): (effect: Effect) => boolean {
  const writers = new Set<FunctionNode | string>();
  const reaches = ({ kind, callees }: Effect): boolean =>
    kind !== 'view' && (callees?.some((callee) => writers.has(callee)) ?? true);
  for (let known = -1; known !== writers.size; ) {
    known = writers.size;
    for (const effect of effects.filter(reaches)) {
      const owner = ts.findAncestor(effect.node, isFunction);
      if (!owner || writers.has(owner)) continue;
      writers.add(owner);
      const name = ts.isFunctionDeclaration(owner) ? undefined : ownName(owner);
      if (name !== undefined) writers.add(name);
    }
  }
  return reaches;
}
