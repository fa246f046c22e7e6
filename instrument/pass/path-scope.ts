import { HOOK } from '../hook-names.js';
import type { ts } from '../typescript.js';
import type { Edits } from './edits.js';
import { bodyOwner, type FunctionNode } from './syntax.js';

export const CURRENT: string = `${HOOK.paths}.current`;
const ENTRY_PATH = '$$entry';
const FRAME = '$$frame';

/** Makes the expressions that stand for paths, and declares the local variables that they need. */
export class PathScope {
  private readonly withEntry = new Set<FunctionNode>();
  private readonly firstSites = new Map<FunctionNode, number>();
  private readonly holders = new Map<ts.Node, string>();

  constructor(private readonly edits: Edits) {}

  declareFrame(owner: FunctionNode, firstSite: number, siteCount: number): void {
    this.firstSites.set(owner, firstSite);
    this.edits.addStatement(owner.body, `const ${FRAME} = ${HOOK.paths}.frame(${firstSite}, ${siteCount});`);
  }

  /** Outside a function's body there is nowhere to keep a frame, so each site is one of its own. */
  pathOf(node: ts.Node, site: number): string {
    const owner = bodyOwner(node);
    const first = owner && this.firstSites.get(owner);
    if (first === undefined) return `${HOOK.paths}.frame(${site}, 1)`;
    return site === first ? FRAME : `${FRAME} + ${site - first}`;
  }

  /** The path by which the function around `node` was entered. */
  entryPath(node: ts.Node): string {
    const owner = bodyOwner(node);
    if (!owner) return CURRENT;
    if (!this.withEntry.has(owner)) this.edits.addStatement(owner.body, `let ${ENTRY_PATH} = ${CURRENT};`);
    this.withEntry.add(owner);
    return ENTRY_PATH;
  }

  /** Notes that `path` is current throughout `node`. */
  hold(node: ts.Node, path: string): void {
    this.holders.set(node, path);
  }

  /** The path that is current before `node`, and must be again after it. */
  pathAround(node: ts.Node): string {
    const owner = bodyOwner(node);
    for (let outer = node.parent; owner && outer !== owner; outer = outer.parent) {
      const path = this.holders.get(outer);
      if (path !== undefined) return path;
    }
    return this.entryPath(node);
  }
}
