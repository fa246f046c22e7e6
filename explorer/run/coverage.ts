import type { Coverage, Frame } from '../contract/report.js';
import { hasBranch } from '../execution/branch-watch.js';
import type { Branches } from './jobs/job.js';

export interface DeviceSite extends Frame {
  readonly number: number;
  readonly kind: string;
}

export interface BranchSite extends Frame {
  readonly number: number;
  /** The number of its function's entry. */
  readonly entry: number;
}

/** A branch that only operations take belongs to a helper that they share with recovery, and counts as reached. */
function recoveryCoverageOf(branches: readonly BranchSite[], { taken, mounted }: Branches): Coverage['recovery'] {
  const inRecovery = branches.filter(({ entry }) => hasBranch(mounted, entry));
  const unreached = inRecovery
    .filter(({ number }) => !hasBranch(taken, number) && !hasBranch(mounted, number))
    .map(({ number: _, entry: __, ...frame }) => frame);
  return { branches: inRecovery.length, reached: inRecovery.length - unreached.length, unreached };
}

export function coverageOf(
  { sites, branches }: { readonly sites: readonly DeviceSite[]; readonly branches?: readonly BranchSite[] },
  run: { readonly reached: ReadonlySet<number>; readonly branches: Branches },
): Coverage {
  const unreached = sites.filter(({ number }) => !run.reached.has(number)).map(({ number: _, ...site }) => site);
  const recovery = branches && { recovery: recoveryCoverageOf(branches, run.branches) };
  return { sites: sites.length, reached: sites.length - unreached.length, unreached, ...recovery };
}
