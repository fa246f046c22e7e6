import type { Mechanism } from '../../annotations/mechanism.js';
import { TaggedTrace } from '../../checker/tagged-trace.js';
import { TraceFacts } from '../../checker/trace-facts.js';
import type { RuleHit } from '../../tracer/blame.js';
import type { CrashPoint, Plan } from '../../tracer/crash-point.js';
import type { Fingerprint, Images, Model, Timeline } from '../../tracer/model.js';
import type { Span, Trace } from '../../tracer/trace.js';

export interface AnalysisOptions {
  readonly mechanisms?: readonly Mechanism[];
  /** The views made before the trace began. */
  readonly earlierViews?: readonly number[];
  /** Default: every operation is durable on return. */
  isDurable?(operationIndex: number): boolean;
}

/** An analysed trace over the memory that it ran on: all that it takes to plan crashes in it and build their images. */
export class AnalysedTrace {
  readonly trace: Trace;
  readonly facts: TraceFacts;
  readonly tagged: TaggedTrace;
  private readonly images: Images;

  /** `model` must have analysed the timeline's trace. */
  constructor(
    readonly model: Model,
    readonly timeline: Timeline,
    options: AnalysisOptions = {},
  ) {
    this.trace = model.trace;
    this.facts = new TraceFacts(model, timeline, options.earlierViews);
    this.tagged = new TaggedTrace(this.facts, options.mechanisms ?? [], options.isDurable ?? (() => true));
    this.images = model.imagesOn(timeline);
  }

  pointAt(time: number): CrashPoint {
    return this.model.pointAt(time);
  }

  /** Everything issued before `time` is kept. */
  prefixPlan(time: number): Plan {
    const point = this.pointAt(time);
    return { point, kept: point.allKept() };
  }

  /** Runs `use` with the plan's image on the device. */
  withImage<Result>(plan: Plan, use: () => Result): Result {
    return this.images.with(plan, use);
  }

  hashOf(plan: Plan): number {
    return this.images.hashOf(plan);
  }

  fingerprintOf(plan: Plan): Fingerprint | undefined {
    return this.images.fingerprintOf(plan);
  }

  /** As `Model.ruleHits`, without the stores that a mechanism lets stay in flight. */
  ruleHits(operation: Span, durableSince: number | undefined): RuleHit[] {
    return this.model.ruleHits(operation, durableSince, (store) => this.tagged.mayStayInFlight(store));
  }
}
