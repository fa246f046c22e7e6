import type { Namer, OrderBlame, RuleHit } from '../blame.js';
import type { CallPaths } from '../call-paths.js';
import { isOrderingPoint, isStore } from '../events.js';
import type { Model, Timeline } from '../model.js';
import type { Span } from '../trace.js';
import { PmBlame } from './blame.js';
import { CrashImages } from './crash-image.js';
import { PmCrashPoint } from './crash-point.js';
import { PmImages } from './images.js';
import { InFlightCursor } from './in-flight.js';
import { LINE_BYTES, Persistency } from './persistency.js';
import { PmSignatures, restores } from './signature.js';
import { describeHit, ruleHits } from './trace-rules.js';

/** The persistency model, with all that the explorer asks of it. */
export class PmModel extends Persistency implements Model {
  readonly pieceBytes: number = LINE_BYTES;
  private cursor: InFlightCursor | undefined;
  private lastPoint: PmCrashPoint | undefined;

  override analyse(): this {
    this.cursor = undefined;
    this.lastPoint = undefined;
    return super.analyse();
  }

  meets(store: number, other: number): boolean {
    const { firstPiece, line } = this;
    const lastLine = (event: number): number => line[firstPiece[event + 1] - 1];
    return line[firstPiece[store]] <= lastLine(other) && line[firstPiece[other]] <= lastLine(store);
  }

  firstUnsettled(): number | undefined {
    const piece = new InFlightCursor(this).at(this.trace.count).find((one) => this.changedWordsOf(one) !== 0);
    return piece === undefined ? undefined : this.store[piece];
  }

  /** Any state reachable between two ordering points is still so just before the second. Under eADR each store is one. */
  crashTimes({ start, end }: Span): number[] {
    const { kind } = this.trace;
    const times: number[] = [];
    for (let event = start; event < end; event++) {
      const followsStore = this.hardware.eadr && event > start && isStore(kind[event - 1]);
      if (followsStore || isOrderingPoint(kind[event])) times.push(event);
    }
    times.push(end);
    return times;
  }

  pointAt(time: number): PmCrashPoint {
    this.cursor ??= new InFlightCursor(this);
    if (this.lastPoint?.time !== time) this.lastPoint = new PmCrashPoint(this, time, this.cursor.at(time));
    return this.lastPoint;
  }

  imagesOn(timeline: Timeline): PmImages {
    return new PmImages(new CrashImages(this, timeline));
  }

  signatures(paths: CallPaths): PmSignatures {
    return new PmSignatures(this, paths);
  }

  restores(store: number): boolean {
    return restores(this, store);
  }

  isIdle(event: number): boolean {
    return this.idle[event] === 1;
  }

  ruleHits(operation: Span, durableSince: number | undefined, isExcused: (store: number) => boolean): RuleHit[] {
    return ruleHits(this, operation, durableSince, isExcused);
  }

  describe(hit: RuleHit, operation: string, label: string | undefined): string {
    return describeHit(hit, operation, label);
  }

  blame(namer: Namer): OrderBlame {
    return new PmBlame(this, namer);
  }
}
