import { grown } from './columns.js';
import { mix } from './hash.js';

export const ROOT_PATH = 0;
const NO_PATH = -1;
/** Deeper calls replace the innermost frame, so that runaway recursion cannot fill the table. */
const MAX_DEPTH = 48;

/**
 * Call paths, interned as a tree: a path is a site and the path of the call that led to its function.
 * Path numbers depend on the order of execution; `hash` does not.
 */
export class CallPaths {
  /** The path that the next event gets. Instrumented code keeps it up to date. */
  current: number = ROOT_PATH;
  hash: Int32Array = new Int32Array(1024);
  site: Int32Array = new Int32Array(1024);
  parent: Int32Array = new Int32Array(1024);
  count = 1;
  private depth = new Uint8Array(1024);
  private readonly children = new Map<number, number>();
  /** For each site, the two latest (parent, path) pairs. Nearly every step hits one. */
  private readonly recent: Int32Array;
  private readonly reached: Uint8Array;

  constructor(private readonly siteCount: number) {
    this.recent = new Int32Array(siteCount * 4).fill(NO_PATH);
    this.reached = new Uint8Array(siteCount);
  }

  /** The path of `site`, executed in a function that was entered by `parent`. */
  step(parent: number, site: number): number {
    const recent = this.recent;
    const slot = site << 2;
    if (recent[slot] === parent) return recent[slot + 1];
    return recent[slot + 2] === parent ? recent[slot + 3] : this.lookUp(parent, site);
  }

  private lookUp(parent: number, site: number): number {
    const base = this.depth[parent] < MAX_DEPTH ? parent : this.parent[parent];
    const key = base * this.siteCount + site;
    let path = this.children.get(key);
    if (path === undefined) {
      path = this.add(base, site);
      this.children.set(key, path);
    }
    const recent = this.recent;
    const slot = site << 2;
    recent[slot + 2] = recent[slot];
    recent[slot + 3] = recent[slot + 1];
    recent[slot] = parent;
    recent[slot + 1] = path;
    this.reached[site] = 1;
    return path;
  }

  private add(parent: number, site: number): number {
    const path = this.count++;
    if (path === this.site.length) {
      this.hash = grown(this.hash, path * 2);
      this.site = grown(this.site, path * 2);
      this.parent = grown(this.parent, path * 2);
      this.depth = grown(this.depth, path * 2);
    }
    this.hash[path] = mix(this.hash[parent], site + 1);
    this.site[path] = site;
    this.parent[path] = parent;
    this.depth[path] = this.depth[parent] + 1;
    return path;
  }

  /** The sites of a path, innermost first. */
  sitesOf(path: number): number[] {
    const sites: number[] = [];
    for (let node = path; node !== ROOT_PATH; node = this.parent[node]) sites.push(this.site[node]);
    return sites;
  }

  /** The sites that ran since this was last called. */
  takeReached(): number[] {
    const sites: number[] = [];
    for (let site = 0; site < this.siteCount; site++) if (this.reached[site] === 1) sites.push(site);
    this.reached.fill(0);
    this.recent.fill(NO_PATH);
    return sites;
  }
}
