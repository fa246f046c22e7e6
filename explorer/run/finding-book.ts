import { SEVERITIES } from '../contract/report.js';
import { type RawFinding, recoveryDepthOf } from '../findings/raw-finding.js';
import type { Case } from './jobs/job.js';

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
  private readonly superseded = new Set<string>();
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
    for (const id of sighting.supersedes ?? []) this.superseded.add(id);
    const known = this.byId.get(sighting.id);
    if (!known) {
      this.byId.set(sighting.id, sighting);
      return;
    }
    // The first sighting stands for the finding, unless a later one shows that the loss outlives the return.
    const saysMore = sighting.check === 'durability' && known.check !== 'durability' && sighting.locations.some(isLoss);
    this.byId.set(sighting.id, {
      ...(saysMore ? sighting : known),
      count: known.count + sighting.count,
      statesUntilFound: known.statesUntilFound,
    });
  }

  /** Worst first, without the warnings that a bug has proved. */
  get findings(): RawFinding[] {
    return [...this.byId.values()]
      .filter(({ id }) => !this.superseded.has(id))
      .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  }
}

function isLoss({ role }: RawFinding['locations'][number]): boolean {
  return role === 'lost' || role === 'torn';
}
