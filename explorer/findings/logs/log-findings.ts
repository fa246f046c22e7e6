import type { CheckerPool } from '../../execution/checkers/checker-pool.js';
import type { Verdict } from '../../execution/checkers/runner.js';
import type { Failure } from '../../execution/failure.js';
import type { LogState, OpenLog } from '../../plans/log-states.js';
import type { Stretch } from '../../plans/regions.js';
import { explains } from '../diagnosis.js';
import type { RawFinding } from '../raw-finding.js';
import { diagnoseState, type LogDiagnosis, reachOf } from './diagnose-state.js';

export interface Sighting {
  readonly diagnosis: LogDiagnosis;
  readonly finding: RawFinding;
}

/** How a source names its faults. */
export interface LogWording {
  /** How many of the latest losses may explain a state, and so spare it a diagnosis. */
  readonly rememberedLosses: number;
  findingOf(stretch: Stretch, diagnosis: LogDiagnosis): RawFinding;
  /** The same for the stores that one call makes in each round of a loop. */
  callOf(store: number): string;
  /** The same for baselines of version 1, if the source is that old. */
  formerCallOf?(store: number): string;
}

/** Traces the states that a checker rejects to their faults. */
export class LogFindings {
  /** How many kinds of failing state have been traced to a cause. */
  diagnoses = 0;
  /** The call paths of the stores that make an image bad with nothing lost, and the crash points that they spoil. */
  readonly openerPaths: Set<number> = new Set();
  readonly spoiledTimes: Set<number> = new Set();
  private readonly ids = new Set<string>();
  private readonly byKind = new Map<string, Sighting>();
  private readonly formerIdsByKind = new Map<string, readonly string[]>();
  /** Latest first. */
  private losses: Sighting[] = [];

  constructor(
    private readonly opened: OpenLog,
    private readonly checkers: CheckerPool,
    private readonly wording: LogWording,
  ) {}

  /** A sighting of each fault that the state shows. */
  async add(stretch: Stretch, state: LogState, failure: Failure): Promise<RawFinding[]> {
    const [first, ...others] = await this.sightingsOf(stretch, state, failure);
    const sightings = [this.withFormerKind(first, state, failure), ...others];
    if (sightings.some(({ diagnosis }) => diagnosis.cause.kind !== 'lost')) this.spoiledTimes.add(state.point.time);
    const ids = sightings.map(({ finding }) => finding.id);
    return sightings.map((sighting, index) => this.record(sighting, ids.indexOf(ids[index]) === index));
  }

  /** Baselines of version 1 know a state by the first one in which the same innermost lines were kept and lost. */
  private withFormerKind({ diagnosis, finding }: Sighting, state: LogState, failure: Failure): Sighting {
    if (!this.wording.formerCallOf) return { diagnosis, finding };
    const kind = this.kindOf(state, failure, this.wording.formerCallOf);
    const own = finding.formerIds ?? [];
    const earlier = this.formerIdsByKind.get(kind) ?? own;
    this.formerIdsByKind.set(kind, earlier);
    return { diagnosis, finding: { ...finding, formerIds: [...own, ...earlier] } };
  }

  /** For a fault that showed only behind another. It counts as a state only if it is new. */
  reveal(sighting: Sighting): RawFinding {
    return this.record(sighting, !this.ids.has(sighting.finding.id));
  }

  private record({ finding, diagnosis: { cause, failure } }: Sighting, counts: boolean): RawFinding {
    const opener = 'opener' in cause && !failure.isRunaway ? cause.opener : undefined;
    if (opener !== undefined) this.openerPaths.add(this.opened.log.trace.path[opener]);
    this.ids.add(finding.id);
    return { ...finding, count: counts ? 1 : 0 };
  }

  /** A state may fail for several faults, so it is tested again with the losses that are explained made good. */
  async sightingsOf(stretch: Stretch, first: LogState, failure: Failure): Promise<Sighting[]> {
    const sightings: Sighting[] = [];
    let state: LogState | undefined = first;
    for (let verdict: Verdict = failure; state && verdict; verdict = state && (await this.checkers.test(state))) {
      const reach = reachOf(this.opened.log, state);
      const kind = `${reach} ${this.kindOf(state, verdict, this.wording.callOf)}`;
      let sighting = this.byKind.get(kind) ?? this.explained(state, verdict, reach);
      if (!sighting) {
        const diagnosis = await diagnoseState(this.opened, this.checkers, stretch, state, verdict);
        this.diagnoses++;
        sighting = this.sightingOf(stretch, diagnosis);
        this.byKind.set(kind, sighting);
        if (diagnosis.cause.kind === 'lost')
          this.losses = [sighting, ...this.losses].slice(0, this.wording.rememberedLosses);
      }
      sightings.push(sighting);
      state = this.madeGood(state, sighting.diagnosis);
    }
    return sightings;
  }

  sightingOf(stretch: Stretch, diagnosis: LogDiagnosis): Sighting {
    return { diagnosis, finding: this.wording.findingOf(stretch, diagnosis) };
  }

  private madeGood(state: LogState, { cause }: LogDiagnosis): LogState | undefined {
    if (cause.kind !== 'lost') return undefined;
    const { analysed } = this.opened;
    const { point } = state;
    const paths = new Set(cause.stores.map((store) => analysed.trace.path[store]));
    const kept = state.kept.slice();
    for (const store of point.stores) if (paths.has(analysed.trace.path[store.event])) point.keep(kept, store);
    const hash = analysed.hashOf({ point, kept });
    return hash === state.hash ? undefined : { ...state, kept, hash };
  }

  /** `reach` is how many models allow the state. One that more do has more to say. */
  private explained(state: LogState, failure: Failure, reach: number): Sighting | undefined {
    return this.losses.find(
      ({ diagnosis }) =>
        diagnosis.failure.aspect === failure.aspect &&
        diagnosis.models.length >= reach &&
        explains(diagnosis, state, failure),
    );
  }

  /** A loop fails alike in every round. States that keep and lose the stores of the same calls share a diagnosis. */
  private kindOf({ point, kept }: LogState, failure: Failure, callOf: LogWording['callOf']): string {
    const fates = new Set<string>();
    for (const store of point.stores) {
      if (store.matters) fates.add(`${callOf(store.event)} ${point.fate(kept, store)}`);
    }
    return `${failure.message} ${[...fates].sort()}`;
  }
}
