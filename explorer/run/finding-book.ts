import { SEVERITIES } from '../contract/report.js';
import { Acceptance, supersededRoutes } from '../findings/acceptance.js';
import { type Case, type RawFinding, recoveryDepthOf } from '../findings/raw-finding.js';

/** How many of a finding's sightings a fix is verified on. */
const MAX_CASES = 12;

/** The operation in which a finding shows. None for one of formatting. */
export function caseOf(finding: RawFinding): Case[] {
  if (!finding.reproduction) return [];
  const { workloadName: name, workload: text, operationIndex } = finding.reproduction;
  return [{ workload: { name, text }, operationIndex, recoveryDepth: recoveryDepthOf(finding) }];
}

/** Gathers sightings into one finding for each root cause. */
export class FindingBook {
  private readonly byId = new Map<string, RawFinding>();
  /** For each id, the sighting that stands for each of its routes. */
  private readonly byRoute = new Map<string, Map<string, RawFinding>>();
  /** For each id, the bugs that supersede it. */
  private readonly superseders = new Map<string, Set<string>>();
  /** The same, in former ids. */
  private readonly formerSuperseders = new Map<string, Set<string>>();
  /** For each id, a sighting for each way in which its missing order arises. */
  private readonly cases = new Map<string, Map<string, Case[]>>();

  casesOf(id: string): Case[] {
    return [...(this.cases.get(id)?.values() ?? [])].flat();
  }

  private addCase(sighting: RawFinding): void {
    const cases = this.cases.get(sighting.id) ?? new Map<string, Case[]>();
    const way = JSON.stringify(sighting.missingOrder);
    if (cases.size < MAX_CASES && !cases.has(way)) cases.set(way, caseOf(sighting));
    this.cases.set(sighting.id, cases);
  }

  add(sighting: RawFinding): void {
    if (sighting.missingOrder) this.addCase(sighting);
    const { id, supersedes = [], formerlySupersedes = [], formerIds = [] } = sighting;
    for (const other of supersedes) addTo(this.superseders, other, [id]);
    for (const other of formerlySupersedes) addTo(this.formerSuperseders, other, formerIds);
    this.byId.set(id, joined(this.byId.get(id), sighting));
    const byRoute = this.byRoute.get(id) ?? new Map<string, RawFinding>();
    for (const route of sighting.routes ?? []) byRoute.set(route, joined(byRoute.get(route), sighting));
    this.byRoute.set(id, byRoute);
  }

  /** Worst first, without the warnings that a bug has proved. */
  get findings(): RawFinding[] {
    return this.findingsUnder(new Acceptance());
  }

  /** A finding that is accepted on some of its routes is shown on one of the others. */
  findingsUnder(acceptance: Acceptance): RawFinding[] {
    const taken = new Map<string, Set<string>>();
    const visible = [...this.byId.values()].flatMap((finding) => {
      const { id } = finding;
      const routes = [...(this.byRoute.get(id)?.keys() ?? [])];
      const bugs = [...(this.superseders.get(id) ?? [])];
      if (bugs.length === 0) return [{ finding, routes }];
      // An accepted bug stands only for the warnings that it stood for when it was accepted.
      const isNew = (route: string): boolean =>
        bugs.every((bug) => acceptance.limits(bug)) && !acceptance.expects({ id, routes: [route] });
      for (const bug of bugs) addTo(taken, bug, supersededRoutes({ id, routes: routes.filter((one) => !isNew(one)) }));
      return routes.some(isNew) ? [{ finding, routes: routes.filter(isNew) }] : [];
    });
    return visible
      .map(({ finding, routes }) => ({
        ...this.shownOn(finding, routes, acceptance),
        routes: union(routes, [...(taken.get(finding.id) ?? [])]),
      }))
      .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  }

  private shownOn(finding: RawFinding, routes: readonly string[], acceptance: Acceptance): RawFinding {
    const { id, count, statesUntilFound } = finding;
    const sightings = this.byRoute.get(id);
    const fresh = routes.filter((route) => !acceptance.accepts({ id, routes: [route] }));
    const standIn = fresh.length < (sightings?.size ?? 0) ? sightings?.get(fresh[0]) : undefined;
    const { formerlySupersedes: _, ...shown } = standIn ?? finding;
    // A warning that some bug used to supersede was accepted along with that bug.
    const formerBugs = finding.formerIds?.flatMap((former) => [...(this.formerSuperseders.get(former) ?? [])]);
    return { ...shown, count, statesUntilFound, formerIds: union(finding.formerIds, formerBugs) };
  }
}

function addTo(sets: Map<string, Set<string>>, key: string, values: readonly string[]): void {
  const set = sets.get(key) ?? new Set();
  for (const value of values) set.add(value);
  sets.set(key, set);
}

function union(a: readonly string[] = [], b: readonly string[] = []): string[] | undefined {
  return a.length + b.length === 0 ? undefined : [...new Set([...a, ...b])].sort();
}

/** The first sighting stands for the finding, unless more models allow a later one, or that needs no sequel, or shows a loss past the return. */
function joined(known: RawFinding | undefined, sighting: RawFinding): RawFinding {
  if (!known) return sighting;
  const [hadSequel, hasSequel] = [known, sighting].map(({ reproduction }) => reproduction?.sequel !== undefined);
  const isLasting = sighting.check === 'durability' && known.check !== 'durability' && sighting.locations.some(isLoss);
  const moreModels = (sighting.models?.length ?? 0) - (known.models?.length ?? 0);
  const saysMore = moreModels !== 0 ? moreModels > 0 : hadSequel === hasSequel ? isLasting : hadSequel;
  return {
    ...(saysMore ? sighting : known),
    count: known.count + sighting.count,
    statesUntilFound: known.statesUntilFound,
    formerIds: union(known.formerIds, sighting.formerIds),
  };
}

function isLoss({ role }: RawFinding['locations'][number]): boolean {
  return role === 'lost' || role === 'torn';
}
