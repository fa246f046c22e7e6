import type { Mechanism } from '../../annotations/mechanism.js';
import { TaggedTrace } from '../../checker/tagged-trace.js';
import { type Span, TraceFacts } from '../../checker/trace-facts.js';
import { isOrderingPoint, isStore } from '../../tracer/events.js';
import { CrashImages } from '../../tracer/pm/crash-image.js';
import { CrashPoint, type KeptWords } from '../../tracer/pm/crash-point.js';
import { ImageHashes } from '../../tracer/pm/image-hash.js';
import { InFlightCursor } from '../../tracer/pm/in-flight.js';
import type { Persistency } from '../../tracer/pm/persistency.js';
import type { Timeline } from '../../tracer/pm/timeline.js';
import type { Trace } from '../../tracer/trace.js';

/** A crash, and what it keeps of the stores in flight. */
export interface Plan {
  readonly point: CrashPoint;
  readonly kept: KeptWords;
}

export interface SceneOptions {
  readonly mechanisms?: readonly Mechanism[];
  /** The views made before the trace began. */
  readonly earlierViews?: readonly number[];
  /** Default: every operation is durable on return. */
  isDurable?(operationIndex: number): boolean;
}

/** An analysed trace over the memory that it ran on: all that it takes to plan crashes in it and build their images. */
export class Scene {
  readonly trace: Trace;
  readonly facts: TraceFacts;
  readonly tagged: TaggedTrace;
  readonly images: CrashImages;
  private readonly hashes: ImageHashes;
  private readonly cursor: InFlightCursor;
  private lastPoint: CrashPoint | undefined;

  /** `model` must have analysed the timeline's trace. */
  constructor(
    readonly model: Persistency,
    readonly timeline: Timeline,
    options: SceneOptions = {},
  ) {
    this.trace = model.trace;
    this.facts = new TraceFacts(model, timeline, options.earlierViews);
    this.tagged = new TaggedTrace(this.facts, options.mechanisms ?? [], options.isDurable ?? (() => true));
    this.images = new CrashImages(model, timeline);
    this.hashes = new ImageHashes(this.images);
    this.cursor = new InFlightCursor(model);
  }

  pointAt(time: number): CrashPoint {
    if (this.lastPoint?.time !== time) this.lastPoint = new CrashPoint(this.model, time, this.cursor.at(time));
    return this.lastPoint;
  }

  /** Everything issued before `time` is kept. */
  prefixPlan(time: number): Plan {
    const point = this.pointAt(time);
    return { point, kept: point.allKept() };
  }

  /**
   * The times at which to crash a span, its end last. Any state reachable between two ordering points is still
   * reachable just before the second, so those suffice. Under eADR each store is one.
   */
  crashTimes({ start, end }: Span): number[] {
    const { kind } = this.trace;
    const times: number[] = [];
    for (let event = start; event < end; event++) {
      const followsStore = this.model.hardware.eadr && event > start && isStore(kind[event - 1]);
      if (followsStore || isOrderingPoint(kind[event])) times.push(event);
    }
    times.push(end);
    return times;
  }

  /** Runs `use` with the plan's image in memory. */
  withImage<Result>({ point, kept }: Plan, use: () => Result): Result {
    this.images.show(point, kept);
    try {
      return use();
    } finally {
      this.images.hide();
    }
  }

  hashOf({ point, kept }: Plan): number {
    return this.hashes.of(point, kept);
  }
}
