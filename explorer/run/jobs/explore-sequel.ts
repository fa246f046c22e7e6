import type { Workload } from '../../contract/domain.js';
import type { CrashState, Reproduction } from '../../contract/report.js';
import { indexesFrom } from '../../execution/live-states.js';
import type { LoadedTarget } from '../../execution/loaded-target.js';
import { REMOUNT } from '../../execution/sequel-test.js';
import { type Episode, TracedWorkload } from '../../execution/traced-workload.js';
import { writerOf } from '../../findings/finding-writer.js';
import { originOf } from '../../findings/live-finding.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import { planOf } from '../../plans/crash-state.js';
import { asPlanned, planStates, withTwoPlans } from '../../plans/planner.js';
import type { PlannedState, StateTable } from '../../plans/state-table.js';
import { EpisodeExploration } from './episode-exploration.js';
import { AFTER_SECOND_CRASH } from './headlines.js';
import { type Exploration, MAX_RUNAWAYS } from './job.js';
import { type SiteUse, usesIn } from './profile.js';

interface Result extends Pick<Exploration, 'states' | 'findings' | 'runaways'> {
  /** Those of the operations that were crashed. */
  readonly uses: readonly SiteUse[];
}

/** What the first crash left behind shows in most states of an operation if in any, so a few stand for all. */
const STATES_PER_OPERATION = 4;
const STATES_PER_OPERATION_IF_THOROUGH = 16;
/** One in this many is also run after a clean remount, for a trap that recovery sets for the next mount. */
const SEQUELS_PER_LATE_ONE = 4;

/** Up to `limit` of them at even steps, the last among them. */
function spread(items: StateTable, limit: number): Iterable<PlannedState> {
  if (items.length <= limit) return items;
  return Array.from({ length: limit }, (_, step) => items.at(Math.ceil(((step + 1) * items.length) / limit) - 1));
}

/** Crashes each operation of a sequel. The findings are as if it were a workload of its own. */
function crashAgain(loaded: LoadedTarget, workload: Workload, limit: number): Result {
  const traced = new TracedWorkload(loaded, workload, indexesFrom(0, workload.operations.length));
  const result = { states: 0, findings: [] as RawFinding[], runaways: 0, uses: [] as SiteUse[] };
  for (
    let index = 1;
    traced.canCrash(index) && result.findings.length === 0 && result.runaways < MAX_RUNAWAYS;
    index++
  ) {
    const episode = traced.episodeOf(index);
    if (episode.analysed.facts.storesBetween(episode.span.start, episode.span.end).length === 0) continue;
    const exploration = new EpisodeExploration(traced, episode, originOf(loaded, workload, index));
    exploration.testAll(spread(planStates(episode.analysed, episode.span, withTwoPlans(loaded.setup)).states, limit));
    result.states += exploration.tested;
    result.runaways += exploration.runaways;
    result.uses.push(...usesIn(loaded, episode));
    result.findings.push(...exploration.stateFindings());
  }
  traced.close();
  return result;
}

/** The same, unless that has been done from an equal image. */
function crashAgainOnce(loaded: LoadedTarget, workload: Workload, limit: number): Result {
  const { domain } = loaded;
  const { memo, device } = loaded.machineFor(workload);
  return memo.recall(
    () => `second crashes ${limit} ${domain.outlookOf?.(workload)} ${device.inheritance?.()} ${domain.print(workload)}`,
    () => crashAgain(loaded, workload, limit),
    () => true,
  );
}

/** Adds where the first of two crashes came. */
export function atFirstCrash(
  { loaded, analysed }: TracedWorkload,
  { time }: CrashState,
  returned: boolean,
  findings: readonly RawFinding[],
): RawFinding[] {
  const places = returned || findings.length === 0 ? [] : writerOf(loaded).locate(analysed.facts, time, 'crash');
  const first = places.map((place) => ({ ...place, isFirstCrash: true }));
  return findings.map((finding) =>
    (finding.reproduction?.crashes.length ?? 0) > 0
      ? { ...finding, locations: [...finding.locations, ...first] }
      : finding,
  );
}

function withFirstCrash(finding: RawFinding, first: Omit<Reproduction, 'returned'>, returned: boolean): RawFinding {
  if (!finding.reproduction) return finding;
  const { workload, operationIndex, operationText, crashes } = finding.reproduction;
  const sequel = { workload, operationIndex, operationText, returned: finding.reproduction.returned };
  return {
    ...finding,
    message: AFTER_SECOND_CRASH + finding.message,
    reproduction: { ...first, returned, crashes: [...first.crashes, ...crashes], sequel },
  };
}

/** Goes on from the recovery from one crash, and crashes that life too. */
export function exploreSequel(
  traced: TracedWorkload,
  episode: Episode,
  crash: CrashState,
  returned: boolean,
  isThorough = false,
): Result {
  const { loaded, workload } = traced;
  const { analysed, operationIndex } = episode;
  const plan = planOf(analysed, crash);
  // What goes wrong without the second crash is the first one's doing alone.
  const once = new EpisodeExploration(traced, episode, originOf(loaded, workload, operationIndex), true);
  once.testAll([asPlanned(plan, returned)]);
  const findings = once.stateFindings();
  if (findings.length > 0) return { states: 0, findings, runaways: once.runaways, uses: [] };

  const result = traced.inSequel(episode, plan, undefined, (sequel) => {
    const limit = isThorough ? STATES_PER_OPERATION_IF_THOROUGH : STATES_PER_OPERATION;
    const atOnce = crashAgainOnce(loaded, { ...sequel, operations: [...sequel.operations, REMOUNT[0]] }, limit);
    if (atOnce.findings.length > 0 || (!isThorough && crash.time % SEQUELS_PER_LATE_ONE !== 0)) return atOnce;
    const late = crashAgainOnce(loaded, { ...sequel, operations: [...REMOUNT, ...sequel.operations] }, limit);
    return {
      ...late,
      states: atOnce.states + late.states,
      runaways: atOnce.runaways + late.runaways,
      uses: [...atOnce.uses, ...late.uses],
    };
  });
  const first =
    result.findings.length > 0 &&
    originOf(loaded, workload, operationIndex, { crashes: [crash], returned }).reproduction();
  if (!first) return result;
  const located = atFirstCrash(traced, crash, returned, result.findings);
  return { ...result, findings: located.map((finding) => withFirstCrash(finding, first, returned)) };
}
