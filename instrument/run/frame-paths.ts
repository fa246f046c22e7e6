import { CallPaths, ROOT_PATH } from '../../tracer/call-paths.js';

/** Deeper recursion shares the paths of this level. Otherwise each route through a tree would get its own. */
const MAX_RECURSION = 3;

/**
 * Call paths that are looked up once a function, not once a site. The sites of a function are numbered in a row, and
 * so are their paths for any one caller, so instrumented code finds each by adding a constant to the first.
 */
export class FramePaths extends CallPaths {
  /** By site. Instrumented code sets it for stores, flushes, fences and views. */
  readonly ran: Uint8Array;
  /** For each path, the first site of the function that it last entered (plus 1), and that site's path. */
  private entered = new Int32Array(2048);

  constructor(siteCount: number) {
    super(siteCount);
    this.ran = new Uint8Array(siteCount);
  }

  /** The path of `firstSite`, in a function with `siteCount` sites that has just been entered. */
  frame(firstSite: number, siteCount: number): number {
    const slot = this.current << 1;
    return this.entered[slot] === firstSite + 1 ? this.entered[slot + 1] : this.findFrame(firstSite, siteCount);
  }

  private findFrame(firstSite: number, siteCount: number): number {
    const first = this.recursiveFrame(firstSite, siteCount) ?? this.addFrame(firstSite, siteCount);
    if (this.count * 2 > this.entered.length) this.entered = new Int32Array(this.count * 4);
    this.entered[this.current << 1] = firstSite + 1;
    this.entered[(this.current << 1) + 1] = first;
    return first;
  }

  private addFrame(firstSite: number, siteCount: number): number {
    const known = this.count;
    const first = this.step(this.current, firstSite);
    if (first === known) for (let index = 1; index < siteCount; index++) this.step(this.current, firstSite + index);
    return first;
  }

  private recursiveFrame(firstSite: number, siteCount: number): number | undefined {
    let innermost: number | undefined;
    let levels = 0;
    for (let path = this.current; path !== ROOT_PATH; path = this.parent[path]) {
      const index = this.site[path] - firstSite;
      if (index < 0 || index >= siteCount) continue;
      innermost ??= path - index;
      levels++;
    }
    return levels < MAX_RECURSION ? undefined : innermost;
  }

  /** Only sites that acted on PM are among them, and not the calls that led there. */
  override takeReached(): number[] {
    const sites: number[] = [];
    for (let site = this.ran.indexOf(1); site >= 0; site = this.ran.indexOf(1, site + 1)) sites.push(site);
    this.ran.fill(0);
    return sites;
  }
}
