import type { Violation } from '../../checker/instance.js';
import type { TraceFacts } from '../../checker/trace-facts.js';
import { climb, type Fault, type Namer, type OrderBlame, type RuleHit } from '../../tracer/blame.js';
import type { ProgramOutline } from '../../tracer/program-outline.js';
import type { Site } from '../../tracer/site.js';
import type { FindingWriter } from './finding-writer.js';

/** Decides which frame of a call path is at fault. Paths are innermost first. */
export class Blame implements Namer {
  /** For the faults that are the medium's to name. */
  readonly order: OrderBlame;

  constructor(
    private readonly writer: FindingWriter,
    private readonly facts: TraceFacts,
  ) {
    this.order = facts.model.blame(this);
  }

  get outline(): ProgramOutline {
    return this.writer.outline;
  }

  torn(store: number): Fault {
    const path = this.pathOf(store);
    return { key: `torn ${this.placeOf(path[0])}`, route: this.routeOf(path) };
  }

  /** With no store, what was to be stored had not been yet. */
  undone(store: number | undefined): Fault {
    const path = store === undefined ? [] : this.pathOf(store);
    return { key: `undone ${this.placeOf(path[0])}`, route: this.routeOf(path) };
  }

  /** Two stores that had to be atomic are the fault of the deepest function that leads to both. */
  window(opener: number, closer: number | undefined): Fault {
    if (closer === undefined) return this.lasting(opener);
    const path = this.pathOf(opener, closer);
    const until = this.routeOf(this.pathOf(closer, opener).slice(-1));
    // One store in a loop, or in a helper that a loop calls, may both open and close it.
    const site = this.facts.trace.path[opener] === this.facts.trace.path[closer] ? this.writerOf(opener) : path.at(-1);
    return { key: `window ${this.placeOf(site)}`, route: `${this.routeOf(site ? [site] : [])} until ${until}` };
  }

  lasting(opener: number): Fault {
    return { key: `lasting ${this.placeOf(this.writerOf(opener))}`, route: this.routeOf(this.pathOf(opener)) };
  }

  /** The same fault in two mechanisms, such as a log and its twin, is one root cause. */
  violation({ title, blame, earlier, later }: Violation): Fault {
    const other = blame === later ? earlier : later;
    const path = this.pathOf(blame, other);
    const side = blame === later ? 'earlier' : 'later';
    const site = climb(path, (one) => other !== undefined && this.order.leavesOrderToCallers(one, side));
    return { key: `${title} @ ${this.placeOf(site)}`, route: this.routeOf(path) };
  }

  contradiction(store: number): Fault {
    const path = this.pathOf(store);
    const label = this.facts.types.labelOf(store);
    const place = label ? `${path[0]?.file}#${path[0]?.function} ${label}` : this.placeOf(this.writerOf(store));
    return { key: `unprotected ${place}`, route: this.routeOf(path) };
  }

  traceRule(hit: RuleHit): Fault {
    return this.order.rule(hit);
  }

  pathOf(event: number, other?: number): Site[] {
    const path = this.writer.sitesOf(this.facts, event);
    if (other === undefined || this.facts.operationIndexOf(event) !== this.facts.operationIndexOf(other)) return path;
    const otherPath = this.writer.sitesOf(this.facts, other);
    let shared = 0;
    while (shared < path.length && path.at(-1 - shared) === otherPath.at(-1 - shared)) shared++;
    return shared === path.length ? path : path.slice(0, path.length - shared);
  }

  /** The first frame above any helper that makes just this store. */
  private writerOf(store: number): Site | undefined {
    const path = this.pathOf(store);
    return climb(path.slice(0, 2), (one) => this.outline.isOnlyStore(one));
  }

  siteKey(event: number): string {
    return this.writer.siteKey(this.facts, event);
  }

  functionKey(event: number): string {
    return this.writer.functionKey(this.facts, event);
  }

  structOf(store: number): string {
    return this.facts.types.typeOf(store)?.struct.name ?? '';
  }

  placeOf(site: Site | undefined): string {
    return site ? `${site.file}#${this.outline.nameOf(site)}` : '';
  }

  /** Each site once, so that the depth of a recursion plays no part. */
  routeOf(path: readonly Site[]): string {
    return [...new Set(path)].map((site) => this.outline.nameOf(site)).join(' < ');
  }
}
