// Findings that take two threads. The schedule plays no part in an id, since one fault shows under many.
import type { Workload } from '../contract/domain.js';
import { type Overlap, overlapIn, type Thread } from '../contract/overlap.js';
import type { Frame, ThreadStep } from '../contract/report.js';
import { shortened } from '../domains/threads/judge.js';
import { TargetFault } from '../execution/guard.js';
import type { LoadedTarget } from '../execution/loaded-target.js';
import type { History } from '../execution/overlap/history.js';
import { faultFailure } from '../execution/recover.js';
import type { TracedWorkload } from '../execution/traced-workload.js';
import type { LiveFailure } from '../execution/workload-run.js';
import { locateFrames, writerOf } from './finding-writer.js';
import { originOf } from './live-finding.js';
import type { RawFinding } from './raw-finding.js';

const MAX_STORES_SHOWN = 4;

/** `rank` orders the steps of one time, which all come before that time's event. */
type TimedStep = ThreadStep & { readonly time: number; readonly rank: number };

function frameOf(frame: Frame | undefined): Frame | undefined {
  return frame && { file: frame.file, line: frame.line, column: frame.column, function: frame.function };
}

function stepsOf({ domain }: LoadedTarget, { pair }: Overlap, history: History | undefined): TimedStep[] {
  const [first, second] = pair.map((operation) => domain.describe(operation));
  const time = history?.runs?.[1].startedAt ?? 0;
  const place = frameOf(history?.cutAt?.()[0]);
  const pause = history?.isAsync ? 'waits' : 'is pre-empted';
  const returns = ([1, 0] as const).flatMap((thread, at): TimedStep[] => {
    const run = history?.runs?.[thread];
    const text = `${[first, second][thread]} ${shortened(run?.end ?? '')}`;
    return run ? [{ thread: thread + 1, text, time: run.returnedAt, rank: history.cutAt ? 3 + at : 3 - 2 * at }] : [];
  });
  return [
    { thread: 1, text: `${first} starts`, time: history?.runs?.[0].startedAt ?? 0, rank: 0 },
    ...(history?.cutAt ? [{ thread: 1, text: pause, place, time, rank: 1 }] : []),
    { thread: 2, text: `${second} starts`, time, rank: 2 },
    ...returns,
    ...(history?.deadlock ?? []).map((frames, thread) => ({
      thread: thread + 1,
      text: 'waits for a lock',
      place: frameOf(frames[0]),
      time,
      rank: 4 - thread,
    })),
  ];
}

function inTimeOrder(steps: readonly TimedStep[]): ThreadStep[] {
  return steps.toSorted((a, b) => a.time - b.time || a.rank - b.rank).map(({ time: _, rank: __, ...step }) => step);
}

function routeOf(frames: readonly Frame[], operation: string): string {
  return `${[...new Set(frames.map((frame) => frame.function))].join(' < ')} in ${operation}`.trim();
}

function functionOf([frame]: readonly Frame[]): string {
  return frame ? `${frame.file}#${frame.function}` : '';
}

function sharedTooEarly(frames: readonly Frame[]): string {
  return `shared too early in ${functionOf(frames)}`;
}

/** For an overlap that goes wrong with no crash. */
export function raceFinding(
  loaded: LoadedTarget,
  workload: Workload,
  { index, cause, whileLooking }: LiveFailure,
  history: History | undefined,
): RawFinding {
  const { operation, reproduction } = originOf(loaded, workload, index);
  const at = reproduction();
  const cut = history?.cutAt?.() ?? [];
  const subject = whileLooking ? `reading the system after ${operation}` : operation;
  const thrown = cause instanceof TargetFault ? cause.frames() : [];
  const { message, expected, found } = cause instanceof TargetFault ? faultFailure(cause, subject) : cause;
  const frames = cut.length > 0 ? cut : thrown;
  const waiters = history?.deadlock?.map(functionOf).sort();
  const key = waiters ? `deadlock of ${waiters}` : `race in ${functionOf(frames) || operation}`;
  const writer = writerOf(loaded);
  return {
    ...writer.identify({ key, route: routeOf(frames, operation) }),
    // What no lock guards is shared too early as well.
    supersedes: waiters ? [] : [writer.faultIdOf(sharedTooEarly(frames))],
    severity: 'bug',
    check: 'operation',
    ...{ message, operation, expected, found },
    locations: [...locateFrames(thrown, 'thrown'), ...locateFrames(history?.deadlock?.[1] ?? cut, 'site')],
    count: 1,
    statesUntilFound: 0,
    reproduction: at && { ...at, returned: true },
    timeline: inTimeOrder(stepsOf(loaded, overlapIn(workload) as Overlap, history)),
  };
}

/** A finding of a crash in an overlap, with the two threads in time order. */
export function asOverlapFinding({ loaded, workload, run, analysed }: TracedWorkload, finding: RawFinding): RawFinding {
  const overlap = overlapIn(workload);
  const [crash, secondCrash] = finding.reproduction?.crashes ?? [];
  if (!overlap || !crash) return finding;
  const lost = crash.lost.slice(0, MAX_STORES_SHOWN).map(({ event, keptWords }): TimedStep => {
    const [location] = writerOf(loaded).locate(analysed.facts, event, 'lost');
    const verb = analysed.model.callOf?.(event) ? 'makes' : 'writes';
    const text = `${verb} ${location?.label ? `${location.label}, which` : 'what'} the crash ${keptWords ? 'tears' : 'loses'}`;
    const thread = analysed.trace.threadOf(event) as Thread;
    return { thread: thread + 1, text, place: frameOf(location), time: event, rank: 5 };
  });
  const steps = [...stepsOf(loaded, overlap, run.history), ...lost].filter(({ time }) => time <= crash.time);
  const timeline = [...inTimeOrder(steps), { text: 'crash' }];
  if (secondCrash) return { ...finding, timeline };
  const cut = run.history?.cutAt?.() ?? [];
  const [blamed] = finding.locations.filter(({ role }) => role === 'lost' || role === 'torn');
  const frames = blamed ? [blamed, ...blamed.callers] : cut;
  const { formerIds: _, supersedes: __, formerlySupersedes: ___, ...rest } = finding;
  return {
    ...rest,
    ...writerOf(loaded).identify({ key: sharedTooEarly(frames), route: routeOf(frames, finding.operation) }),
    locations: blamed ? finding.locations : [...locateFrames(cut, 'site'), ...finding.locations],
    timeline,
  };
}
