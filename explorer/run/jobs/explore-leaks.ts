import type { Workload } from '../../contract/domain.js';
import type { LoadedTarget } from '../../execution/loaded-target.js';
import { describeRoom, isLess, MAX_FILLED_BYTES, RoomTest } from '../../execution/room-test.js';
import { REMOUNT } from '../../execution/sequel-test.js';
import { type Episode, TracedWorkload } from '../../execution/traced-workload.js';
import { CrashFindings } from '../../findings/crash-finding.js';
import { CrashVerdicts } from '../../findings/crash-verdicts.js';
import { writerOf } from '../../findings/finding-writer.js';
import { originOf } from '../../findings/live-finding.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import { type PlannedState, planStates, withTwoPlans } from '../../plans/planner.js';
import type { Exploration } from './job.js';
import { messiestOf, RecoveryClasses } from './recovery-classes.js';

type Result = Pick<Exploration, 'states' | 'findings'>;

const obstacles = new WeakMap<LoadedTarget, string | undefined>();

function onSmallDevice<Value>(
  loaded: LoadedTarget,
  workload: Workload,
  use: (traced: TracedWorkload, episode: Episode) => Value,
): Value {
  const { length } = workload.operations;
  const traced = new TracedWorkload(loaded, { ...workload, smallDevice: true }, [length]);
  const result = use(traced, traced.episodeOf(length));
  traced.close();
  return result;
}

/** Why no leak can be found in this target, if that is so. */
export function whyNoLeakCheck(loaded: LoadedTarget): string | undefined {
  if (!obstacles.has(loaded)) obstacles.set(loaded, findObstacle(loaded));
  return obstacles.get(loaded);
}

function findObstacle(loaded: LoadedTarget): string | undefined {
  if (!loaded.target.medium.traits.isSized) return 'the medium has no size';
  if (!loaded.domain.room) return 'the room of this kind of system cannot be measured';
  if (loaded.target.smallDeviceSize > MAX_FILLED_BYTES)
    return `that needs a smallDeviceSize of at most ${MAX_FILLED_BYTES / 2 ** 20} MiB`;
  const room = onSmallDevice(loaded, { name: 'mount', operations: [] }, (traced, episode) =>
    new RoomTest(traced, episode).roomAfter(0),
  );
  return room ? undefined : 'the small device could not be filled; set a smaller smallDeviceSize';
}

/** A crash's room is held against that after a clean remount, so what such a remount loses has to be looked for apart. */
export function leakOfRemounts(loaded: LoadedTarget): RawFinding[] {
  if (whyNoLeakCheck(loaded) !== undefined) return [];
  const operations = [...REMOUNT, ...REMOUNT];
  const [first, second, third] = onSmallDevice(loaded, { name: 'remounts', operations }, (traced, episode) => {
    const rooms = new RoomTest(traced, episode);
    return traced.run.failure ? [] : [0, 2, 4].map((index) => rooms.roomAfter(index));
  });
  if (!first || !second || !third || !isLess(second, first) || !isLess(third, second)) return [];
  const finding = {
    id: writerOf(loaded).faultIdOf('leak', 'remount'),
    message: 'each clean unmount and mount leaves the system less room, with no crash',
    expected: describeRoom(first),
    found: `after two more, ${describeRoom(third)}`,
  };
  return [
    {
      ...finding,
      severity: 'performance',
      check: 'leak',
      operation: 'mount',
      locations: [],
      count: 1,
      statesUntilFound: 0,
    },
  ];
}

/** One crash for each way in which recovery goes. None if the operation has a bug, which would show as a leak too. */
function chooseStates(traced: TracedWorkload, episode: Episode): PlannedState[] {
  const classes = new RecoveryClasses();
  for (const state of planStates(episode.analysed, episode.span, withTwoPlans(traced.loaded.setup)).states) {
    const failure = traced.test(episode, state, state.returned, {
      onAllowed: (visit, verdict) => classes.add(state, verdict, visit),
      wantsWrites: () => false,
      wantsSequel: () => false,
    });
    if (failure) return [];
  }
  return classes.all.map(messiestOf);
}

function asLeak(loaded: LoadedTarget, finding: RawFinding): RawFinding {
  if (finding.check !== 'leak') return finding;
  // It proves no warning, and no baseline of version 1 can know it.
  const dropped = {
    supersedes: undefined,
    formerlySupersedes: undefined,
    formerIds: undefined,
    missingOrder: undefined,
  };
  return { ...finding, ...dropped, id: writerOf(loaded).faultIdOf('leak', finding.id), severity: 'performance' };
}

/** Runs an operation again on the small device, and measures the room that its crashes leave. */
export function exploreLeaks(loaded: LoadedTarget, whole: Workload, operationIndex: number): Result {
  if (whyNoLeakCheck(loaded) !== undefined) return { states: 0, findings: [] };
  const workload = { ...whole, operations: whole.operations.slice(0, operationIndex) };
  return onSmallDevice(loaded, workload, (traced, episode) => {
    const rooms = new RoomTest(traced, episode);
    if (traced.run.failure || !traced.canCrash(operationIndex) || rooms.isExcused) return { states: 0, findings: [] };
    const { analysed, span } = episode;
    const verdicts = new CrashVerdicts(analysed, span, (plan, returned) => rooms.test(plan, returned));
    const states = chooseStates(traced, episode);
    for (const state of states) {
      const failure = rooms.test(state, state.returned);
      if (failure && !traced.test(episode, state, state.returned)) verdicts.add(state, failure, 0);
    }
    const writer = new CrashFindings(
      writerOf(loaded),
      analysed,
      span,
      originOf(loaded, traced.workload, operationIndex),
      [],
    );
    return { states: states.length, findings: verdicts.findings(writer).map((finding) => asLeak(loaded, finding)) };
  });
}
