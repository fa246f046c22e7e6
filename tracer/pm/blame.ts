import { climb, type Fault, type Namer, type OrderBlame, type RuleHit } from '../blame.js';
import { isStore } from '../events.js';
import type { Site, SiteKind } from '../site.js';
import type { Persistency } from './persistency.js';

/** A store lacks a flush or a fence. A helper may leave either to its callers, if the source shows one that does it. */
export class PmBlame implements OrderBlame {
  constructor(
    private readonly model: Persistency,
    private readonly namer: Namer,
  ) {}

  lost(store: number, before: number | undefined, deadline: number): Fault {
    const { namer } = this;
    const flush = this.model.sendTimeOf(store);
    if (flush >= (before ?? deadline)) return this.unflushed(store, before);
    const path = namer.pathOf(flush, before);
    const site = climb(path, (one) => this.leavesToCallers(one, 'fence'));
    return { key: `unfenced ${namer.placeOf(site)}`, route: namer.routeOf(path) };
  }

  rule({ rule, event }: RuleHit): Fault {
    const { namer } = this;
    const path = namer.pathOf(event);
    const route = namer.routeOf(path);
    if (rule === 'unflushed-store') return { key: `never ${this.unflushed(event).key}`, route };
    return { key: `${rule} ${namer.placeOf(climb(path, (one) => this.isWrapped(one)))}`, route };
  }

  leavesOrderToCallers(site: Site, side: 'earlier' | 'later'): boolean {
    if (side === 'later') return this.leavesToCallers(site, 'fence');
    // Some caller has a bare fence right before the call.
    const { outline } = this.namer;
    return outline.callsOf(site).some((call) => {
      const last = outline.sitesBefore(call).findLast((other) => outline.actionsAt(other).length > 0);
      return last !== undefined && outline.actionsAt(last).join() === 'fence';
    });
  }

  formerLost(store: number, before: number | undefined, deadline: number): string {
    const flush = this.model.sendTimeOf(store);
    return flush < (before ?? deadline) ? `unfenced ${this.namer.siteKey(flush)}` : `unflushed ${this.nameOf(store)}`;
  }

  formerRule({ rule, event }: RuleHit): string {
    return rule === 'unflushed-store' ? this.nameOf(event) : this.namer.siteKey(event);
  }

  /** The stores to one struct that lie between the same two barriers of a function lack the same flush. */
  private unflushed(store: number, before?: number): Fault {
    const { namer } = this;
    const { outline } = namer;
    const site = climb(namer.pathOf(store, before), (one) => this.leavesToCallers(one, 'flush'));
    const isBarrier = (actions: readonly SiteKind[]): boolean => actions.length > 0 && !actions.includes('store');
    const barrier = site && outline.sitesAfter(site).find((other) => isBarrier(outline.actionsAt(other)));
    return {
      key: `unflushed ${site?.file}#${site?.function} ${namer.structOf(store)} ${namer.placeOf(barrier)}`,
      // Which store of the run a crash state loses is a matter of layout.
      route: namer.routeOf(namer.pathOf(this.firstOfRun(store), before)),
    };
  }

  /** Former ids are made of this, so its form is fixed. */
  private nameOf(store: number): string {
    return `${this.namer.functionKey(store)} ${this.namer.structOf(store)}`;
  }

  private firstOfRun(store: number): number {
    const { trace } = this.model;
    const callerOf = (event: number): string => this.namer.routeOf(this.namer.pathOf(event).slice(1));
    const [name, caller] = [this.nameOf(store), callerOf(store)];
    let first = store;
    for (let event = store - 1; event >= 0 && isStore(trace.kind[event]); event--) {
      if (trace.path[event] === trace.path[first] || (this.nameOf(event) === name && callerOf(event) === caller))
        first = event;
    }
    return first;
  }

  /** Whether some caller of the site's function does the duty right after the call, so that it is the callers' job. */
  private leavesToCallers(site: Site, duty: 'flush' | 'fence'): boolean {
    const { outline } = this.namer;
    return outline.callsOf(site).some((call) => {
      const [next] = outline.sitesAfter(call).flatMap((other) => outline.actionsAt(other));
      return next === duty || (next === 'persist' && duty === 'flush');
    });
  }

  /** Whether the site's function is a mere wrapper of this flush or fence: it stores nothing, and has no second one. */
  private isWrapped(site: Site): boolean {
    const { outline } = this.namer;
    const own = outline.actionsAt(site);
    const others = outline.othersOf(site).flatMap((other) => outline.actionsAt(other));
    return ![...own, ...others].includes('store') && !others.some((kind) => kind === 'persist' || own.includes(kind));
  }
}
