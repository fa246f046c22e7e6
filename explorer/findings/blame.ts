import type { Violation } from '../../checker/instance.js';
import type { TraceFacts } from '../../checker/trace-facts.js';
import type { TraceRuleHit } from '../../checker/trace-rules.js';
import { isStore } from '../../tracer/events.js';
import type { Site } from '../../tracer/site.js';
import type { Fault, FindingWriter } from './finding-writer.js';

/** Decides which frame of a call path is at fault. Paths are innermost first. */
export class Blame {
  constructor(
    private readonly writer: FindingWriter,
    private readonly facts: TraceFacts,
  ) {}

  /** A flush with no fence before the store `before`, or before the return. */
  unfenced(flush: number, before?: number): Fault {
    const path = this.pathOf(flush, before);
    const site = climb(path, (one) => this.writer.outline.leavesToCallers(one, 'fence'));
    return { key: `unfenced ${this.placeOf(site)}`, route: this.routeOf(path) };
  }

  /** The stores to one struct that lie between the same two barriers of a function lack the same flush. */
  unflushed(store: number, before?: number): Fault {
    const { outline } = this.writer;
    const path = this.pathOf(store, before);
    const site = climb(path, (one) => outline.leavesToCallers(one, 'flush'));
    const barrier = site && outline.barrierAfter(site);
    return {
      key: `unflushed ${site?.file}#${site?.function} ${this.structOf(store)} ${this.placeOf(barrier)}`,
      // Which store of the run a crash state loses is a matter of layout.
      route: this.routeOf(this.pathOf(this.firstOfRun(store), before)),
    };
  }

  torn(store: number): Fault {
    const path = this.pathOf(store);
    return { key: `torn ${this.placeOf(path[0])}`, route: this.routeOf(path) };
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
    const { outline } = this.writer;
    const other = blame === later ? earlier : later;
    const path = this.pathOf(blame, other);
    const site = climb(
      path,
      (one) =>
        other !== undefined &&
        (blame === later ? outline.expectsFenceBefore(one) : outline.leavesToCallers(one, 'fence')),
    );
    return { key: `${title} @ ${this.placeOf(site)}`, route: this.routeOf(path) };
  }

  contradiction(store: number): Fault {
    const path = this.pathOf(store);
    const label = this.facts.types.labelOf(store);
    const place = label ? `${path[0]?.file}#${path[0]?.function} ${label}` : this.placeOf(this.writerOf(store));
    return { key: `unprotected ${place}`, route: this.routeOf(path) };
  }

  traceRule({ rule, event }: TraceRuleHit): Fault {
    const path = this.pathOf(event);
    const route = this.routeOf(path);
    if (rule === 'unflushed-store') return { key: `never ${this.unflushed(event).key}`, route };
    return { key: `${rule} ${this.placeOf(climb(path, (one) => this.writer.outline.isWrapped(one)))}`, route };
  }

  /** The path of `event`, up to the deepest function that also leads to `other`. */
  private pathOf(event: number, other?: number): Site[] {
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
    return climb(path.slice(0, 2), (one) => this.writer.outline.isOnlyStore(one));
  }

  private firstOfRun(store: number): number {
    const { trace } = this.facts;
    const callerOf = (event: number): string => this.routeOf(this.pathOf(event).slice(1));
    const nameOf = (event: number): string => `${this.writer.functionKey(this.facts, event)} ${this.structOf(event)}`;
    const [name, caller] = [nameOf(store), callerOf(store)];
    let first = store;
    for (let event = store - 1; event >= 0 && isStore(trace.kind[event]); event--) {
      if (trace.path[event] === trace.path[first] || (nameOf(event) === name && callerOf(event) === caller))
        first = event;
    }
    return first;
  }

  private structOf(store: number): string {
    return this.facts.types.typeOf(store)?.struct.name ?? '';
  }

  private placeOf(site: Site | undefined): string {
    return site ? `${site.file}#${this.writer.outline.nameOf(site)}` : '';
  }

  /** Each site once, so that the depth of a recursion plays no part. */
  private routeOf(path: readonly Site[]): string {
    return [...new Set(path)].map((site) => this.writer.outline.nameOf(site)).join(' < ');
  }
}

function climb(path: readonly Site[], passesBlame: (site: Site) => boolean): Site | undefined {
  return path.find((site) => !passesBlame(site)) ?? path.at(-1);
}
