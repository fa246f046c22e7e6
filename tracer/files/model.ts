import type { Namer, OrderBlame, RuleHit } from '../blame.js';
import type { CallPaths } from '../call-paths.js';
import { isStore } from '../events.js';
import type { SavedFiles } from '../file/saved-files.js';
import { type Hardware, type Images, type Model, NEVER } from '../model.js';
import type { Call } from '../narrator.js';
import type { Span, Trace } from '../trace.js';
import { FileBlame } from './blame.js';
import { type Change, isNaming, keyOfSlot } from './change.js';
import type { FileCrashPoint, FilePlan } from './crash-point.js';
import { CrashImages } from './images.js';
import { InFlight } from './in-flight.js';
import { callOf, FileNarrator, labelOf } from './narrator.js';
import { unitsOf } from './persistency.js';
import { type Ground, recordingOf, settled } from './recording.js';
import { type FileModelName, RULES, type Rules } from './rules.js';
import { saveRecording } from './saved.js';
import { FileSignatures } from './signature.js';
import type { FileTimeline } from './timeline.js';
import type { Units } from './units.js';

/** One model of ordinary files, with all that the explorer asks of it. */
export class FileModel implements Model {
  readonly hardware: Hardware;
  readonly pieceBytes: number;
  private readonly rules: Rules;
  private flights = new Map<Rules, InFlight>();
  private knownImages: CrashImages | undefined;

  /** `seed` decides the garbage. */
  constructor(
    readonly trace: Trace,
    private readonly name: FileModelName,
    private readonly seed = 0,
  ) {
    this.rules = RULES[name];
    this.pieceBytes = this.rules.pieceBytes;
    this.hardware = { eadr: this.rules.keepsCache, atomicWriteBytes: this.pieceBytes };
  }

  analyse(): this {
    this.flights = new Map();
    this.knownImages = undefined;
    return this;
  }

  get units(): Units {
    return this.flightUnder(this.rules).units;
  }

  get images(): CrashImages {
    this.knownImages ??= new CrashImages(recordingOf(this.trace), this.units, this.rules, this.seed);
    return this.knownImages;
  }

  get narrator(): FileNarrator {
    const { changes } = recordingOf(this.trace);
    return new FileNarrator(changes, this.images, (model, time) => this.flightUnder(RULES[model]).at(time));
  }

  hasChangeAt(event: number): boolean {
    return recordingOf(this.trace).changes[event] !== undefined;
  }

  callOf(event: number): Call | undefined {
    const change = recordingOf(this.trace).changes[event];
    return change && callOf(change);
  }

  /** Nothing is sent without being waited for. */
  sendTimeOf(store: number): number {
    return this.persistTimeOf(store);
  }

  persistTimeOf(store: number): number {
    const { firstOf, persistTime } = this.units;
    let time = store;
    for (let unit = firstOf[store]; unit < firstOf[store + 1] && time < NEVER; unit++)
      time = Math.max(time, persistTime[unit]);
    return time;
  }

  ordered(earlier: number, later: number): boolean {
    const point = this.pointAt(later + 1);
    const [first, second] = [point.storeOf(earlier), point.storeOf(later)];
    if (!first || !second) return !first;
    return point.flying.slice(second.first, second.end).every((_, index, slots) => {
      const tear = Uint8Array.from(slots, (__, other) => (other === index ? 0xff : 0));
      return point.fate(point.keep(point.nothingKept(), second, tear), first) === 'kept';
    });
  }

  isAtomic(store: number): boolean {
    const { firstOf } = this.units;
    return firstOf[store + 1] - firstOf[store] === 1;
  }

  meets(store: number, other: number): boolean {
    const { changes } = recordingOf(this.trace);
    const [first, second] = [changes[store], changes[other]].map((change) =>
      change && isNaming(change) ? change.edits.map(({ slot }) => keyOfSlot(slot)) : [`${change?.inode}`],
    );
    return first.some((place) => second.includes(place));
  }

  /** What `format` has made is the tree before the run, which is durable. */
  firstUnsettled(): undefined {
    return undefined;
  }

  /** Before each sync and at the end. Before a return too, where a kill is still held to the earlier promise. */
  crashTimes({ start, end }: Span): number[] {
    const { kind } = this.trace;
    const { changes } = recordingOf(this.trace);
    const { keepsCache } = this.rules;
    const times: number[] = [];
    for (let event = start; event < end; event++) {
      const followsChange = event > start && isStore(kind[event - 1]);
      if (keepsCache || !changes[event] ? followsChange : !isStore(kind[event])) times.push(event);
    }
    times.push(end);
    return times;
  }

  pointAt(time: number): FileCrashPoint {
    return this.flightUnder(this.rules).at(time);
  }

  /** In a `settled` image nothing is left in flight, as after a power cut, even where a kill could leave the same. */
  imagesOn({ disk }: FileTimeline, how?: 'settled'): Images {
    return {
      hashOf: (plan: FilePlan) => this.images.hashOf(plan),
      fingerprintOf: (plan: FilePlan) => {
        const folder = this.images.contentHashOf(plan);
        return folder === undefined ? undefined : { memory: 0, folder };
      },
      with: (plan: FilePlan, use) => {
        const { ground } = disk;
        let image: Ground | undefined;
        disk.ground = () => {
          image ??= how ? settled(this.images.namedPartOf(plan)) : this.images.groundOf(plan);
          return image;
        };
        try {
          return use();
        } finally {
          disk.ground = ground;
        }
      },
    };
  }

  signatures(paths: CallPaths): FileSignatures {
    return new FileSignatures(this.trace, this.units, paths, (time) => this.pointAt(time));
  }

  restores(): boolean {
    return false;
  }

  /** Under the weakest model, since a sync that some system needs is not wasted. */
  isIdle(event: number): boolean {
    return this.flightUnder(RULES.posix).units.idle.has(event);
  }

  /**
   * A sync that finds nothing to do may still be for what an earlier process left in flight. So it is wasted only if this very
   * operation has synced the same inode before.
   */
  ruleHits({ start, end }: Span): RuleHit[] {
    const { changes } = recordingOf(this.trace);
    const synced = new Set<number>();
    const hits: RuleHit[] = [];
    for (let event = start; event < end; event++) {
      const change = changes[event];
      if (change?.type === 'failed-sync') return [];
      if (change?.type !== 'sync' || change.range) continue;
      if (synced.has(change.inode) && this.isIdle(event)) hits.push({ rule: 'redundant-sync', event });
      synced.add(change.inode);
    }
    return hits;
  }

  describe({ event }: RuleHit): string {
    return `${labelOf(recordingOf(this.trace).changes[event] as Change)} has nothing to write since the one before`;
  }

  saved(): SavedFiles {
    return { model: this.name, seed: this.seed, ...saveRecording(recordingOf(this.trace)) };
  }

  blame(namer: Namer): OrderBlame {
    return new FileBlame(recordingOf(this.trace).changes, namer);
  }

  private flightUnder(rules: Rules): InFlight {
    let flight = this.flights.get(rules);
    if (!flight) {
      flight = new InFlight(unitsOf(recordingOf(this.trace), rules), rules);
      this.flights.set(rules, flight);
    }
    return flight;
  }
}
