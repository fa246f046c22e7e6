import { basename } from 'node:path';
import type { Location } from '../contract/report.js';
import type { Failure } from '../execution/failure.js';
import { CrashFindings } from '../findings/crash-finding.js';
import { explains } from '../findings/diagnosis.js';
import { FindingWriter } from '../findings/finding-writer.js';
import type { RawFinding } from '../findings/raw-finding.js';
import { FindingBook } from '../run/finding-book.js';
import type { CheckerPool } from './checkers/checker-pool.js';
import { diagnoseState, type LogDiagnosis } from './diagnose-state.js';
import type { LogState } from './log-states.js';
import type { OpenLog } from './open-log.js';
import { regionsAfter, type Stretch } from './regions.js';

const MAX_COMPANIONS = 3;

/** The store that a finding is known by: the one that persisted too early, or else the one that was lost. */
function culpritOf({ cause }: LogDiagnosis): number | undefined {
  if (cause.kind === 'inherited') return undefined;
  return cause.kind === 'lost' ? (cause.early ?? cause.stores[0]) : cause.opener;
}

/** Where no store is lost, the latest others in flight. One may be a flag that the culprit only brings into play. */
function companionsOf({ cause, plan }: LogDiagnosis): number[] {
  if (cause.kind !== 'window') return [];
  const others = plan.point.stores.filter(({ event, matters }) => matters && event !== cause.opener);
  return others.slice(-MAX_COMPANIONS).map(({ event }) => event);
}

function placeOf({ file, line, address = 0 }: Location): string {
  return line > 0 ? `at ${basename(file)}:${line}` : `to 0x${address.toString(16)}`;
}

/** Completes "the checker exits with 1 ...". */
function circumstanceOf({ cause, returned }: LogDiagnosis, [first, second]: readonly Location[], marker = ''): string {
  const afterMarker = returned ? ` after the marker ${marker}` : '';
  if (!first) return `on the pool as it is where testing starts${afterMarker}`;
  const store = `the store ${placeOf(first)}`;
  if (first.role === 'torn') return `when ${store} is torn${afterMarker}`;
  if (first.role === 'lost') return `when ${store} is lost${afterMarker}`;
  if (returned) return `${afterMarker.trim()}, though all up to ${store} persists`;
  if (cause.kind === 'lasting' || !second) return `once ${store} persists, and still does when the later ones have`;
  return `when ${store} persists before the one ${placeOf(second)}`;
}

/** Gathers the states that a checker rejects into one finding for each line of source that is to blame. */
export class LogFindings {
  readonly book: FindingBook = new FindingBook();
  /** How many kinds of failing state have been traced to a cause. */
  diagnoses = 0;
  private readonly writer: FindingWriter;
  private readonly byKind = new Map<string, RawFinding>();
  private latestLoss: { readonly diagnosis: LogDiagnosis; readonly finding: RawFinding } | undefined;

  constructor(
    private readonly opened: OpenLog,
    private readonly checkers: CheckerPool,
  ) {
    // A log is renamed more often than its program, so its name is no part of an id.
    this.writer = new FindingWriter('store log', opened.log.sites, opened.log.paths);
  }

  /** `position` counts the images tested so far. Gives the finding that the state counts towards. */
  async add(stretch: Stretch, state: LogState, failure: Failure, position: number): Promise<RawFinding> {
    const kind = this.kindOf(state, failure);
    let finding = this.byKind.get(kind) ?? this.explained(state, failure);
    if (!finding) {
      const diagnosis = await diagnoseState(this.opened, this.checkers, stretch, state, failure);
      this.diagnoses++;
      finding = { ...this.findingOf(stretch, diagnosis), statesUntilFound: position };
      this.byKind.set(kind, finding);
      if (diagnosis.cause.kind === 'lost') this.latestLoss = { diagnosis, finding };
    }
    this.book.add(finding);
    return finding;
  }

  private explained(state: LogState, failure: Failure): RawFinding | undefined {
    const loss = this.latestLoss;
    const isAlike = loss?.diagnosis.failure.aspect === failure.aspect;
    return loss && isAlike && explains(loss.diagnosis, state, failure) ? loss.finding : undefined;
  }

  /** A loop fails alike in every round. States that keep and lose the stores of the same lines share a diagnosis. */
  private kindOf({ point, kept }: LogState, failure: Failure): string {
    const { trace, paths } = this.opened.log;
    const fates = new Set<string>();
    for (const store of point.stores) {
      if (store.matters) fates.add(`${paths.site[trace.path[store.event]]} ${point.fate(kept, store)}`);
    }
    return `${failure.message} ${[...fates].sort()}`;
  }

  private findingOf(stretch: Stretch, diagnosis: LogDiagnosis): RawFinding {
    const { writer } = this;
    const { scene, log, name } = this.opened;
    const { failure, markerCount, cause } = diagnosis;
    const culprit = culpritOf(diagnosis);
    const [site] = culprit === undefined ? [] : writer.sitesOf(scene.facts, culprit);
    const regions = regionsAfter(log, markerCount);
    const operation = site?.function || regions[0] || 'the program';
    const marker = log.markers[markerCount - 1]?.text;
    const operationText = diagnosis.returned ? `the marker ${marker}` : regions.join(' > ') || operation;
    const reproduction = { workloadName: name, workload: '', operationIndex: markerCount, operationText, crashes: [] };
    const origin = { operation, reproduction: () => reproduction };
    const bug = new CrashFindings(writer, scene, stretch, origin, []).bug(diagnosis);
    const isEarly = ({ role }: Location): number => Number(cause.kind === 'lost' && role === 'kept');
    const locations = [
      ...bug.locations.toSorted((a, b) => isEarly(b) - isEarly(a)),
      ...companionsOf(diagnosis).flatMap((store) => writer.locate(scene.facts, store, 'kept')),
    ];
    return {
      ...bug,
      id: writer.idOf(failure.aspect, ...(site ? [basename(site.file), site.function, site.anchor] : [])),
      message: `the checker ${failure.message} ${circumstanceOf(diagnosis, locations, marker)}`,
      locations,
      missingOrder: undefined,
      supersedes: undefined,
    };
  }
}
