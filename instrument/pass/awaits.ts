import { HOOK } from '../hook-names.js';
import { ts } from '../typescript.js';
import type { Edits } from './edits.js';
import type { SiteTable } from './site-table.js';
import { forEachNode, type Unit } from './syntax.js';

/** Tells the runtime where each async function waits, so that it can name the await that is stuck. */
export function addAwaitHooks(unit: Unit, edits: Edits, sites: SiteTable): void {
  forEachNode(unit.source, (node) => {
    const isLoop = ts.isForOfStatement(node) && node.awaitModifier !== undefined;
    if (!isLoop && !ts.isAwaitExpression(node)) return;
    const opening = `${HOOK.awaitAt}(${sites.add(unit, node, 'call')}`;
    edits.wrap(node.expression, ` ${opening}, `, ')');
    if (isLoop) edits.wrap(node.statement, '{try {', `} finally {${opening});}}`);
  });
}
