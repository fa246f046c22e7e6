import { isDeviceSite, type Site, type SiteKind } from './site.js';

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
 * What the source says of who does what to the device. It is read from the source and not from a trace, so that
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

  /** Whether the site's function makes no store but this one, and so only writes what it is told to. */
  isOnlyStore(site: Site): boolean {
    return this.othersOf(site).every((other) => !this.actionsAt(other).includes('store'));
  }

  private bodyOf(site: Site): Site[] {
    return this.bodies.get(functionOf(site)) ?? [site];
  }

  sitesBefore(site: Site): Site[] {
    return this.bodyOf(site).slice(0, this.bodyOf(site).indexOf(site));
  }

  sitesAfter(site: Site): Site[] {
    return this.bodyOf(site).slice(this.bodyOf(site).indexOf(site) + 1);
  }

  othersOf(site: Site): Site[] {
    return this.bodyOf(site).filter((other) => other !== site);
  }

  callsOf(site: Site): Site[] {
    return this.callsByName.get(bareName(site)) ?? [];
  }

  /** The kinds of thing that a site does to the device, itself or through a call, in the order in which each first comes. */
  actionsAt(site: Site): readonly SiteKind[] {
    if (isDeviceSite(site)) return [site.kind];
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
      return callee ? this.actionsIn(callee, visited) : isDeviceSite(site) ? [site.kind] : [];
    });
    return [...new Set(actions)];
  }
}
