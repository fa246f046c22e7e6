import { HOOK } from '../hook-names.js';
import { ts } from '../typescript.js';
import type { Edits } from './edits.js';
import type { Effect } from './effects.js';
import type { SiteTable } from './site-table.js';
import { forEachNode, isFunction, type Unit } from './syntax.js';

/** Burns fuel in each round of a loop, and on entry to each function that may call back into the target. */
export function addFuel(unit: Unit, effects: readonly Effect[], edits: Edits, sites: SiteTable): void {
  const calls = effects.filter(({ kind, setsPath }) => kind === 'call' || (kind === 'raw' && setsPath));
  const callers = new Set<ts.Node | undefined>(calls.map(({ node }) => ts.findAncestor(node, isFunction)));
  const burn = (node: ts.Node, body: ts.Node): void =>
    edits.addStatement(body, `if (--${HOOK.meter}.fuel < 0) ${HOOK.meter}.runOut(${sites.add(unit, node, 'call')});`);
  forEachNode(unit.source, (node) => {
    if (ts.isIterationStatement(node, false)) burn(node, node.statement);
    else if (isFunction(node) && (callers.has(node) || ts.isAccessor(node))) burn(node, node.body);
  });
}
