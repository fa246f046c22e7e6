// While one fault keeps the image bad with no store lost, the checker rejects every state and so says nothing of other
// faults. Those crash points are tested again in a copy of the log in which the stores that are to blame do nothing.

import type { Plan } from '../../../tracer/crash-point.js';
import type { PoolLog } from '../../../tracer/log.js';
import type { CheckerPool } from '../../execution/checkers/checker-pool.js';
import type { Verdict } from '../../execution/checkers/runner.js';
import { crashStateOf, planOf } from '../../plans/crash-state.js';
import { logStateOf, type OpenLog, openLog, plannedPoints } from '../../plans/log-states.js';
import type { PlanSettings } from '../../plans/planner.js';
import type { Stretch } from '../../plans/regions.js';
import type { RawFinding } from '../raw-finding.js';
import { storeWording } from './log-finding.js';
import { LogFindings, type Sighting } from './log-findings.js';

const MAX_ROUNDS = 8;
const MAX_DIAGNOSES = 100;

export interface HiddenSearch {
  readonly opened: OpenLog<PoolLog>;
  readonly checkers: CheckerPool;
  readonly findings: LogFindings;
  readonly stretches: readonly Stretch[];
  readonly plan: PlanSettings;
  onFinding(finding: RawFinding): void;
  /** The caller closes them. */
  checkersFor(copy: PoolLog): CheckerPool;
}

/** The sighting as it shows in the real log, unless it may be only the result of the stores that were left out. */
async function confirmed(search: HiddenSearch, stretch: Stretch, sighting: Sighting): Promise<Sighting | undefined> {
  const { opened, checkers, findings } = search;
  const { diagnosis } = sighting;
  const { analysed } = opened;
  const test = (plan: Plan, markerCount: number): Promise<Verdict> =>
    checkers.test(logStateOf(analysed, plan, markerCount));
  const { kind } = diagnosis.cause;
  if (kind === 'inherited') return undefined;
  if (kind === 'lasting' && !(await test(analysed.prefixPlan(stretch.end), stretch.lastMarkers))) return undefined;
  const plan = planOf(analysed, crashStateOf(diagnosis.plan));
  if (!(await test(plan, diagnosis.markerCount))) return undefined;
  return findings.sightingOf(stretch, { ...diagnosis, plan });
}

/** An exhaustive run keeps to the medium's order, so it tries no store without one to blame that it is tied to. */
function exemptionOf({ opened: { log, analysed }, findings, plan }: HiddenSearch): (time: number) => boolean {
  if (plan.strategy !== 'exhaustive') return () => false;
  const isTied = log.tiedTo(findings.openerPaths);
  return (time) => isTied(analysed.pointAt(time));
}

/** Reports the faults that others hide. Gives the bound that cut the search short, if one did. */
export async function findHiddenFaults(search: HiddenSearch): Promise<string | undefined> {
  const { findings } = search;
  const bound = 'a finding makes later states fail, and the search for other faults behind it was cut short';
  for (let round = 0, leftOut = 0; findings.openerPaths.size > leftOut; round++) {
    if (round === MAX_ROUNDS) return bound;
    leftOut = findings.openerPaths.size;
    const copy = openLog(search.opened.log.without(findings.openerPaths));
    const checkers = search.checkersFor(copy.log);
    const behind = new LogFindings(copy, checkers, storeWording(copy));
    const seen = new Set<Sighting>();
    const isExempt = exemptionOf(search);
    const isHidden = (time: number): boolean => findings.spoiledTimes.has(time) && !isExempt(time);
    for (const { stretch, states } of plannedPoints(copy, search.stretches, search.plan, isHidden)) {
      for (const trial of states.map((state) => checkers.submit(state))) {
        const verdict = await checkers.verdictOf(trial);
        if (!verdict) continue;
        if (verdict.isRunaway || behind.diagnoses >= MAX_DIAGNOSES) return bound;
        for (const sighting of await behind.sightingsOf(stretch, trial.state, verdict)) {
          const real = !seen.has(sighting) && (await confirmed(search, stretch, sighting));
          seen.add(sighting);
          if (real) search.onFinding(findings.reveal(real));
        }
      }
    }
    checkers.close();
  }
  return undefined;
}
