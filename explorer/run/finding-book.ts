import type { RawFinding } from '../findings/raw-finding.js';
import { SEVERITIES } from '../report.js';

/** Gathers sightings into one finding for each root cause. */
export class FindingBook {
  private readonly byId = new Map<string, RawFinding>();
  private readonly superseded = new Set<string>();

  add(sighting: RawFinding): void {
    for (const id of sighting.supersedes ?? []) this.superseded.add(id);
    const known = this.byId.get(sighting.id);
    if (!known) {
      this.byId.set(sighting.id, sighting);
      return;
    }
    // The first sighting stands for the finding, unless a later one shows that the loss outlives the return.
    const saysMore = sighting.check === 'durability' && known.check === 'stat' && sighting.locations.some(isLoss);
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
