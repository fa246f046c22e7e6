import type { Namer, OrderBlame, RuleHit } from '../blame.js';
import type { CallPaths } from '../call-paths.js';
import type { Plan } from '../crash-point.js';
import type { SavedFiles } from '../file/saved-files.js';
import type { FileModel } from '../files/model.js';
import type { FileTimeline } from '../files/timeline.js';
import { mix, sumOfHashes } from '../hash.js';
import type { Hardware, Images, Model, Signatures, Timeline } from '../model.js';
import type { Call } from '../narrator.js';
import type { Span, Trace } from '../trace.js';
import { MixedCrashPoint } from './crash-point.js';

export class MixedTimeline implements Timeline {
  readonly trace: Trace;
  readonly memory: Int32Array;

  constructor(
    readonly ofMemory: Timeline,
    readonly ofFiles: FileTimeline,
  ) {
    this.trace = ofMemory.trace;
    this.memory = ofMemory.memory;
  }

  seek(time: number): void {
    this.ofMemory.seek(time);
    this.ofFiles.seek(time);
  }

  rewindAndVerify(): number {
    this.ofFiles.rewindAndVerify();
    return this.ofMemory.rewindAndVerify();
  }
}

/** Persistent memory and files, crashed at the same instant. Only durability orders a store to one before a store to the other. */
export class MixedModel implements Model {
  readonly trace: Trace;
  readonly hardware: Hardware;
  readonly pieceBytes: number;
  private files: FileModel;
  private lastPoint: MixedCrashPoint | undefined;

  /** `filesOf` gives the model of the same events as they now are, by the same numbers. */
  constructor(
    private readonly memory: Model,
    private readonly filesOf: () => FileModel,
  ) {
    this.trace = memory.trace;
    this.hardware = memory.hardware;
    this.pieceBytes = memory.pieceBytes;
    this.files = filesOf();
  }

  analyse(): this {
    this.memory.analyse();
    this.files = this.filesOf();
    this.lastPoint = undefined;
    return this;
  }

  callOf(event: number): Call | undefined {
    return this.files.callOf(event);
  }

  private ownerOf(event: number): Model {
    return this.files.hasChangeAt(event) ? this.files : this.memory;
  }

  sendTimeOf(store: number): number {
    return this.ownerOf(store).sendTimeOf(store);
  }

  persistTimeOf(store: number): number {
    return this.ownerOf(store).persistTimeOf(store);
  }

  ordered(earlier: number, later: number): boolean {
    const owner = this.ownerOf(earlier);
    return owner === this.ownerOf(later) ? owner.ordered(earlier, later) : owner.persistTimeOf(earlier) < later;
  }

  isAtomic(store: number): boolean {
    return this.ownerOf(store).isAtomic(store);
  }

  meets(store: number, other: number): boolean {
    return this.ownerOf(store) === this.ownerOf(other) && this.ownerOf(store).meets(store, other);
  }

  firstUnsettled(): number | undefined {
    return this.memory.firstUnsettled();
  }

  crashTimes(span: Span): number[] {
    const times = new Set(this.memory.crashTimes(span));
    for (let event = span.start; event < span.end; event++) if (this.callOf(event)?.effect === 'sync') times.add(event);
    return [...times].sort((a, b) => a - b);
  }

  pointAt(time: number): MixedCrashPoint {
    if (this.lastPoint?.time !== time)
      this.lastPoint = new MixedCrashPoint(this.memory.pointAt(time), this.files.pointAt(time));
    return this.lastPoint;
  }

  imagesOn({ ofMemory, ofFiles }: MixedTimeline): Images {
    const [memory, files] = [this.memory.imagesOn(ofMemory), this.files.imagesOn(ofFiles, 'settled')];
    const partsOf = ({ point, kept }: Plan): ReturnType<MixedCrashPoint['partsOf']> =>
      (point as MixedCrashPoint).partsOf(kept);
    return {
      hashOf(plan) {
        const parts = partsOf(plan);
        return sumOfHashes(memory.hashOf(parts.memory), files.hashOf(parts.files));
      },
      fingerprintOf(plan) {
        const parts = partsOf(plan);
        const ofFiles = files.fingerprintOf(parts.files);
        return ofFiles && { ...ofFiles, memory: memory.hashOf(parts.memory) };
      },
      with(plan, use) {
        const parts = partsOf(plan);
        return memory.with(parts.memory, () => files.with(parts.files, use));
      },
    };
  }

  signatures(paths: CallPaths): Signatures {
    const [memory, files] = [this.memory.signatures(paths), this.files.signatures(paths)];
    return {
      of: (span, kind, outcome) =>
        sumOfHashes(memory.of(span, kind, outcome), mix(files.of(span, kind, outcome), 1) >>> 0),
    };
  }

  restores(store: number): boolean {
    return this.ownerOf(store).restores(store);
  }

  isIdle(event: number): boolean {
    return this.ownerOf(event).isIdle(event);
  }

  ruleHits(operation: Span, durableSince: number | undefined, isExcused: (store: number) => boolean): RuleHit[] {
    const hits = this.memory.ruleHits(operation, durableSince, isExcused);
    return [...hits.filter(({ event }) => !this.files.hasChangeAt(event)), ...this.files.ruleHits(operation)];
  }

  describe(hit: RuleHit, operation: string, label: string | undefined): string {
    return this.ownerOf(hit.event).describe(hit, operation, label);
  }

  blame(namer: Namer): OrderBlame {
    const [memory, files] = [this.memory.blame(namer), this.files.blame(namer)];
    const of = (event: number): OrderBlame => (this.files.hasChangeAt(event) ? files : memory);
    return {
      lost: (store, before, deadline) => of(store).lost(store, before, deadline),
      rule: (hit) => of(hit.event).rule(hit),
      leavesOrderToCallers: (site, side) => memory.leavesOrderToCallers(site, side),
      formerLost: (store, before, deadline) => of(store).formerLost(store, before, deadline),
      formerRule: (hit) => of(hit.event).formerRule(hit),
    };
  }

  saved(): SavedFiles {
    return { ...this.files.saved(), besideMemory: true };
  }
}
