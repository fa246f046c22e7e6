import { lowerBound } from '../../../checker/ranges.js';
import { EventKind, INSTRUCTIONS, isOrderingPoint, isStore } from '../../../tracer/events.js';
import type {
  EventColumns,
  Recording,
  SavedExploration,
  SavedOperation,
  SavedPlan,
  SavedSite,
  SavedTag,
} from '../../../tracer/file/contents.js';
import type { Model } from '../../../tracer/model.js';
import type { Call, Narrator } from '../../../tracer/narrator.js';
import type { Span } from '../../../tracer/trace.js';
import { modelOfRecording } from '../../execution/media.js';
import { formatChange } from '../../findings/values.js';

/** A time at which to crash an operation. Its end is also the next one's start, so the time alone would not do. */
export interface Moment {
  readonly operationIndex: number;
  readonly time: number;
}

/** A recording, analysed so that a question about one event takes no longer in a long trace than in a short one. */
export class EventLog {
  readonly columns: EventColumns;
  readonly count: number;
  readonly model: Model;
  /** Set if its events are calls on files. */
  readonly narrator: Narrator | undefined;
  /** For each store, the events that send it on its way and make it durable, or NEVER. */
  readonly sendTime: Int32Array;
  readonly persistTime: Int32Array;
  /** For each time, how many stores are in flight at a crash before it. */
  readonly inFlight: Int32Array;
  readonly operations: SavedOperation[];
  private readonly ends: number[];
  private readonly violations = new Map<number, string[]>();
  private readonly problems = new Set<number>();

  constructor(
    readonly recording: Recording,
    readonly sites: readonly SavedSite[],
  ) {
    this.columns = recording.columns;
    this.count = recording.columns.kind.length;
    this.operations = [...recording.operations];
    this.ends = recording.operations.map(({ end }) => end);
    this.model = modelOfRecording(recording);
    this.narrator = this.model.narrator;
    this.sendTime = new Int32Array(this.count);
    this.persistTime = new Int32Array(this.count);
    this.inFlight = new Int32Array(this.count + 1);
    this.timeStores();
    for (const index of this.operations.keys()) this.noteFailingPlans(index);
    for (const { event, earlier, message } of recording.violations) {
      this.addViolation(event, earlier === undefined ? message : `it does not wait for store ${earlier} (${message})`);
      if (earlier !== undefined) this.addViolation(earlier, `store ${event} does not wait for it (${message})`);
    }
  }

  private timeStores(): void {
    const { model, count, sendTime, persistTime, inFlight } = this;
    const { kind } = this.columns;
    for (let event = 0; event < count; event++) {
      if (!isStore(kind[event])) continue;
      sendTime[event] = model.sendTimeOf(event);
      persistTime[event] = model.persistTimeOf(event);
      inFlight[event + 1]++;
      if (persistTime[event] < count) inFlight[persistTime[event] + 1]--;
    }
    for (let time = 1; time <= count; time++) inFlight[time] += inFlight[time - 1];
  }

  private noteFailingPlans(operationIndex: number): void {
    for (const { crash, verdict } of this.operations[operationIndex].exploration?.plans ?? []) {
      if (!passes(verdict)) this.problems.add(this.eventOf({ operationIndex, time: crash.time }));
    }
  }

  private addViolation(event: number, message: string): void {
    this.problems.add(event);
    const messages = this.violations.get(event);
    if (messages) messages.push(message);
    else this.violations.set(event, [message]);
  }

  violationsAt(event: number): readonly string[] {
    return this.violations.get(event) ?? [];
  }

  callOf(event: number): Call | undefined {
    return this.model.callOf?.(event);
  }

  /** The instruction or the call. */
  nameOf(event: number): string {
    return this.callOf(event)?.name ?? INSTRUCTIONS[this.columns.kind[event]];
  }

  /** What people call its stores. */
  get storeWord(): string {
    return this.narrator ? 'change' : 'store';
  }

  /** From 1. None in a trace with one thread. */
  threadOf(event: number): number | undefined {
    return this.recording.switches && this.model.trace.threadOf(event) + 1;
  }

  labelOf(event: number): string {
    return this.recording.labels[this.columns.label[event]];
  }

  tagsOf(event: number): readonly SavedTag[] {
    return this.recording.tags[this.columns.tag[event]];
  }

  changeOf(store: number): { oldValue: string; newValue: string } {
    return formatChange(this.model.trace.oldBytes(store), this.model.trace.newBytes(store));
  }

  /** Innermost first. */
  framesOf(event: number): SavedSite[] {
    const { path, pathSite, pathParent } = this.columns;
    const frames: SavedSite[] = [];
    for (let node = path[event]; node > 0; node = pathParent[node]) frames.push(this.sites[pathSite[node]]);
    return frames;
  }

  operationIndexOf(event: number): number {
    return Math.min(lowerBound(this.ends, event + 1), this.ends.length - 1);
  }

  spanOf(operationIndex: number): Span {
    return { start: this.ends[operationIndex - 1] ?? 0, end: this.ends[operationIndex] };
  }

  setExploration(operationIndex: number, exploration: SavedExploration): void {
    this.operations[operationIndex] = { ...this.operations[operationIndex], exploration };
    this.noteFailingPlans(operationIndex);
  }

  plansAt({ operationIndex, time }: Moment): SavedPlan[] {
    return this.operations[operationIndex].exploration?.plans.filter(({ crash }) => crash.time === time) ?? [];
  }

  /** The crash before an event. For a return, the one after it. */
  momentOf(event: number): Moment {
    const operationIndex = this.operationIndexOf(event);
    const isReturn = this.columns.kind[event] === EventKind.Return;
    return { operationIndex, time: isReturn ? this.ends[operationIndex] : event };
  }

  /** The way back. */
  eventOf({ operationIndex, time }: Moment): number {
    return Math.max(0, Math.min(time, this.ends[operationIndex] - 1));
  }

  /** The nearest moment in a direction that is an ordering point, the end of an operation or the time of a plan. */
  momentFrom(from: Moment, step: 1 | -1): Moment | undefined {
    const { kind } = this.columns;
    for (let index = from.operationIndex; index >= 0 && index < this.ends.length; index += step) {
      const { start, end } = this.spanOf(index);
      const planned = new Set(this.operations[index].exploration?.plans.map(({ crash }) => crash.time));
      const edge = step > 0 ? start : end;
      for (
        let time = index === from.operationIndex ? from.time + step : edge;
        time >= start && time <= end;
        time += step
      ) {
        if (time === end || isOrderingPoint(kind[time]) || planned.has(time)) return { operationIndex: index, time };
      }
    }
    return undefined;
  }

  /** Whether an event breaks a rule, or a crash before it does not pass. */
  isProblem(event: number): boolean {
    return this.problems.has(event);
  }

  /** The nearest such event in a direction, or the nearest of `others`. */
  problemFrom(event: number, step: 1 | -1, others: Iterable<number> = []): number | undefined {
    let nearest: number | undefined;
    for (const other of [...this.problems, ...others]) {
      if ((other - event) * step > 0 && (nearest === undefined || (nearest - other) * step > 0)) nearest = other;
    }
    return nearest;
  }
}

export function passes({ outcome }: SavedPlan['verdict']): boolean {
  return outcome !== 'fails' && outcome !== 'warns';
}
