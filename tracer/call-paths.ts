import { grown } from './columns.js';
import { mix } from './hash.js';

export const ROOT_PATH = 0;
/** Deeper calls replace the innermost frame. */
const MAX_DEPTH = 48;
/** Deeper recursion shares the paths of this level. Otherwise each route through a tree would get its own. */
const MAX_RECURSION = 3;

/**
 * Call paths, interned as a tree: a path is a site and the path of the call that led to its function.
 * Path numbers depend on the order of execution; `hash` does not.
 *
 * The sites of a function are numbered in a row, and so are their paths for any one caller. Instrumented code looks up
 * the first on entry and adds a constant for the others, so a path can exist without ever having been current.
 */
export class CallPaths {
  /** The path that the next event gets. Instrumented code keeps it up to date. */
  current: number = ROOT_PATH;
  hash: Int32Array = new Int32Array(1024);
  site: Int32Array = new Int32Array(1024);
  parent: Int32Array = new Int32Array(1024);
  count = 1;
  private depth = new Uint8Array(1024);
  private readonly frames = new Map<number, number>();
  /** For each path, the first site of the function that it last entered (plus 1), and that site's path. */
  private entered: Int32Array = new Int32Array(2048);

  constructor(private readonly siteCount: number) {}

  /** The path of `firstSite`, in a function with `size` sites that `current` has just entered. */
  frame(firstSite: number, size: number): number {
    const slot = this.current << 1;
    return this.entered[slot] === firstSite + 1 ? this.entered[slot + 1] : this.findFrame(firstSite, size);
  }

  /** The path of `site`, and of the `size - 1` sites after it, in a function that was entered by `parent`. */
  step(parent: number, site: number, size = 1): number {
    const base = this.depth[parent] < MAX_DEPTH ? parent : this.parent[parent];
    const key = base * this.siteCount + site;
    let path = this.frames.get(key);
    if (path === undefined) {
      path = this.count;
      for (let index = 0; index < size; index++) this.add(base, site + index);
      this.frames.set(key, path);
    }
    return path;
  }

  /** The sites of a path, innermost first. */
  sitesOf(path: number): number[] {
    const sites: number[] = [];
    for (let node = path; node !== ROOT_PATH; node = this.parent[node]) sites.push(this.site[node]);
    return sites;
  }

  private findFrame(firstSite: number, size: number): number {
    const first = this.recursiveFrame(firstSite, size) ?? this.step(this.current, firstSite, size);
    const slot = this.current << 1;
    this.entered[slot] = firstSite + 1;
    this.entered[slot + 1] = first;
    return first;
  }

  private recursiveFrame(firstSite: number, size: number): number | undefined {
    let innermost: number | undefined;
    let levels = 0;
    for (let path = this.current; path !== ROOT_PATH; path = this.parent[path]) {
      const index = this.site[path] - firstSite;
      if (index < 0 || index >= size) continue;
      innermost ??= path - index;
      levels++;
    }
    return levels < MAX_RECURSION ? undefined : innermost;
  }

  private add(parent: number, site: number): void {
    const path = this.count++;
    if (path === this.site.length) {
      this.hash = grown(this.hash, path * 2);
      this.site = grown(this.site, path * 2);
      this.parent = grown(this.parent, path * 2);
      this.depth = grown(this.depth, path * 2);
      this.entered = grown(this.entered, path * 4);
    }
    this.hash[path] = mix(this.hash[parent], site + 1);
    this.site[path] = site;
    this.parent[path] = parent;
    this.depth[path] = this.depth[parent] + 1;
  }
}
