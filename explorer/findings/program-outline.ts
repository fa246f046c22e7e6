import type { Site, SiteKind } from '../../tracer/site.js';

/** What a store still needs in order to be durable. */
export type Duty = 'flush' | 'fence';

const ACTIONS: ReadonlySet<SiteKind> = new Set(['store', 'flush', 'fence', 'persist']);

function functionOf(site: Site): string {
  return `${site.file}#${site.function}`;
}

function calleeOf({ kind, anchor }: Site): string | undefined {
  return kind === 'call' ? /^(?:[\w$#?!]+\.)*#?([\w$]+)\(/.exec(anchor)?.[1] : undefined;
}

function bareName(site: Site): string {
  return site.function.replace(/^.*[.#]/, '');
}

/** Without numbers, which change with the layout. */
function textOf({ anchor }: Site): string {
  return anchor.replace(/#\d+$/, '').replace(/(?<![\w$])\d[\w.]*/g, '_');
}

function append<Value>(lists: Map<string, Value[]>, key: string, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

/**
 * What the source says of who stores, flushes and fences. It is read from the source and not from a trace, so that
 * blame is the same in every workload. Calls are matched to functions by name.
 */
export class ProgramOutline {
  private readonly bodies = new Map<string, Site[]>();
  private readonly bodiesByName = new Map<string, Site[][]>();
  private readonly callsByName = new Map<string, Site[]>();
  private readonly actionsByName = new Map<string, readonly SiteKind[]>();
  private readonly names = new Map<Site, string>();

  constructor(sites: readonly Site[]) {
    for (const site of sites.toSorted((a, b) => a.line - b.line || a.column - b.column)) {
      append(this.bodies, functionOf(site), site);
      const callee = calleeOf(site);
      if (callee) append(this.callsByName, callee, site);
    }
    for (const body of this.bodies.values()) append(this.bodiesByName, bareName(body[0]), body);
  }

  /** Its function and text, and which of the equal ones in that function it is. */
  nameOf(site: Site): string {
    let name = this.names.get(site);
    if (name === undefined) {
      const text = textOf(site);
      const equals = this.sitesBefore(site).filter((other) => textOf(other) === text).length;
      name = `${site.function}: ${text}${equals > 0 ? ` (${equals + 1})` : ''}`;
      this.names.set(site, name);
    }
    return name;
  }

  /** Whether some caller of the site's function does the duty right after the call, so that it is the callers' job. */
  leavesToCallers(site: Site, duty: Duty): boolean {
    return this.callsOf(site).some((call) => {
      const [next] = this.sitesAfter(call).flatMap((other) => this.actionsAt(other));
      return next === duty || (next === 'persist' && duty === 'flush');
    });
  }

  /** Whether some caller of the site's function has a bare fence right before the call. */
  expectsFenceBefore(site: Site): boolean {
    return this.callsOf(site).some((call) => {
      const last = this.sitesBefore(call).findLast((other) => this.actionsAt(other).length > 0);
      return last !== undefined && this.actionsAt(last).join() === 'fence';
    });
  }

  /** Whether the site's function makes no store but this one, and so only writes what it is told to. */
  isOnlyStore(site: Site): boolean {
    return this.othersOf(site).every((other) => !this.actionsAt(other).includes('store'));
  }

  /** Whether the site's function is a mere wrapper of this flush or fence: it stores nothing, and has no second one. */
  isWrapped(site: Site): boolean {
    const own = this.actionsAt(site);
    const others = this.othersOf(site).flatMap((other) => this.actionsAt(other));
    return ![...own, ...others].includes('store') && !others.some((kind) => kind === 'persist' || own.includes(kind));
  }

  /** The first flush or fence that follows the site in its function. It ends a run of stores that one flush can serve. */
  barrierAfter(site: Site): Site | undefined {
    const isBarrier = (actions: readonly SiteKind[]): boolean => actions.length > 0 && !actions.includes('store');
    return this.sitesAfter(site).find((other) => isBarrier(this.actionsAt(other)));
  }

  private bodyOf(site: Site): Site[] {
    return this.bodies.get(functionOf(site)) ?? [site];
  }

  private sitesBefore(site: Site): Site[] {
    return this.bodyOf(site).slice(0, this.bodyOf(site).indexOf(site));
  }

  private sitesAfter(site: Site): Site[] {
    return this.bodyOf(site).slice(this.bodyOf(site).indexOf(site) + 1);
  }

  private othersOf(site: Site): Site[] {
    return this.bodyOf(site).filter((other) => other !== site);
  }

  private callsOf(site: Site): Site[] {
    return this.callsByName.get(bareName(site)) ?? [];
  }

  /** The kinds of thing that a site does to the device, itself or through a call, in the order in which each first comes. */
  private actionsAt(site: Site): readonly SiteKind[] {
    if (ACTIONS.has(site.kind)) return [site.kind];
    const callee = calleeOf(site);
    if (callee === undefined) return [];
    let actions = this.actionsByName.get(callee);
    if (!actions) {
      actions = this.actionsIn(callee, new Set());
      this.actionsByName.set(callee, actions);
    }
    return actions;
  }

  private actionsIn(name: string, visited: Set<string>): SiteKind[] {
    if (visited.has(name)) return [];
    visited.add(name);
    const actions = (this.bodiesByName.get(name) ?? []).flat().flatMap((site) => {
      const callee = calleeOf(site);
      return callee ? this.actionsIn(callee, visited) : ACTIONS.has(site.kind) ? [site.kind] : [];
    });
    return [...new Set(actions)];
  }
}
