import type { Finding } from '../contract/report.js';

type Identity = Pick<Finding, 'id' | 'formerIds' | 'routes'>;

/** How a request's `accepted` says that a finding is accepted on these routes alone. */
export function acceptedTerms(id: string, routes: readonly string[] | undefined): string[] {
  return routes ? [id, `${id} `, ...routes.map((route) => `${id} ${route}`)] : [id];
}

/** The routes that a bug takes over from a finding that it supersedes, so that it cannot hide a new one of those. */
export function supersededRoutes({ id, routes = [] }: Identity): string[] {
  return routes.map((route) => `${route} [${id}]`);
}

/** Reads a request's `accepted`. A bare id, present or former, accepts its finding on every route. */
export class Acceptance {
  private readonly ids = new Set<string>();
  private readonly routesById = new Map<string, Set<string>>();

  constructor(terms: Iterable<string> = []) {
    for (const term of terms) {
      const [id] = term.split(' ', 1);
      if (id === term) this.ids.add(id);
      else this.routesById.set(id, (this.routesById.get(id) ?? new Set<string>()).add(term.slice(id.length + 1)));
    }
  }

  accepts({ id, formerIds = [], routes = [] }: Identity): boolean {
    if (formerIds.some((former) => this.ids.has(former))) return true;
    return this.ids.has(id) && routes.every((route) => this.routesById.get(id)?.has(route) ?? true);
  }

  /** Whether the id is accepted on listed routes alone. */
  limits(id: string): boolean {
    return this.routesById.has(id);
  }

  /** Whether an accepted bug is known to supersede this sighting, though the run may not have reached that bug yet. */
  expects(sighting: Identity): boolean {
    const routes = supersededRoutes(sighting);
    const known = [...this.routesById.values()];
    return routes.length > 0 && routes.every((route) => known.some((accepted) => accepted.has(route)));
  }
}
