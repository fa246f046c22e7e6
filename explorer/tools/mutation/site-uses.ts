import type { Case, Exploration } from '../../run/jobs/job.js';
import type { SiteUse } from './profile.js';

interface Use extends SiteUse {
  /** None for formatting, which every check goes through. */
  readonly where: Case | undefined;
}

/** Which operations and recoveries of a clean run reach each site. */
export class SiteUses {
  private readonly bySite = new Map<number, Use[]>();

  add(profile: readonly SiteUse[] = [], where?: Case): void {
    for (const use of profile) {
      const uses = this.bySite.get(use.site) ?? [];
      uses.push({ ...use, where });
      this.bySite.set(use.site, uses);
    }
  }

  addExploration({ profile }: Exploration): void {
    this.add(profile?.uses, profile?.where);
  }

  get sites(): number[] {
    return [...this.bySite.keys()];
  }

  of(site: number): readonly Use[] {
    return this.bySite.get(site) ?? [];
  }

  /** Whether all that the call ever stores is journal entries. */
  isLogging(site: number): boolean {
    const uses = this.of(site);
    return uses.some((use) => use.writesLogEntries) && !uses.some((use) => use.writesElsewhere);
  }
}

/** Up to `limit` cases: the shortest of each route in turn, so that every way to the site comes before any repeats. */
export function chooseCases(uses: readonly Use[], limit: number): Case[] {
  const byRoute = new Map<number, Case[]>();
  const placed = uses.flatMap(({ route, where }) => (where ? [{ route, where }] : []));
  for (const { route, where } of placed.toSorted((a, b) => a.where.operationIndex - b.where.operationIndex)) {
    const cases = byRoute.get(route) ?? [];
    cases.push(where);
    byRoute.set(route, cases);
  }
  const chosen = new Map<string, Case>();
  for (let round = 0; round < placed.length && chosen.size < limit; round++) {
    for (const cases of byRoute.values()) {
      if (round < cases.length && chosen.size < limit) chosen.set(JSON.stringify(cases[round]), cases[round]);
    }
  }
  return [...chosen.values()];
}
