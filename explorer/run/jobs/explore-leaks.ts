import type { Workload } from '../../contract/domain.js';
import { MAX_FILLED_BYTES, RoomTest } from '../../execution/room-test.js';
import { type Episode, Stage } from '../../execution/stage.js';
import type { Workbench } from '../../execution/workbench.js';
import { CrashFindings } from '../../findings/crash-finding.js';
import { CrashVerdicts } from '../../findings/crash-verdicts.js';
import { writerOf } from '../../findings/finding-writer.js';
import { originOf } from '../../findings/live-finding.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import { type PlannedState, planStates, withTwoPlans } from '../../plans/planner.js';
import type { Exploration } from './job.js';
import { messiestOf, RecoveryClasses } from './recovery-classes.js';

type Result = Pick<Exploration, 'states' | 'findings'>;

const obstacles = new WeakMap<Workbench, string | undefined>();

function onSmallDevice<Value>(
  bench: Workbench,
  workload: Workload,
  use: (stage: Stage, episode: Episode) => Value,
): Value {
  const { length } = workload.operations;
  const stage = new Stage(bench, { ...workload, smallDevice: true }, [length]);
  const result = use(stage, stage.episodeOf(length));
  stage.close();
  return result;
}

/** Why no leak can be found in this target, if that is so. */
export function whyNoLeakCheck(bench: Workbench): string | undefined {
  if (!obstacles.has(bench)) obstacles.set(bench, findObstacle(bench));
  return obstacles.get(bench);
}

function findObstacle(bench: Workbench): string | undefined {
  if (!bench.domain.room) return 'the room of this kind of system cannot be measured';
  if (bench.target.smallDeviceSize > MAX_FILLED_BYTES)
    return `that needs a smallDeviceSize of at most ${MAX_FILLED_BYTES / 2 ** 20} MiB`;
  const room = onSmallDevice(bench, { name: 'mount', operations: [] }, (stage, episode) =>
    new RoomTest(stage, episode).roomAfter(0),
  );
  return room ? undefined : 'the small device could not be filled; set a smaller smallDeviceSize';
}

/** One crash for each way in which recovery goes. */
function chooseStates(stage: Stage, episode: Episode): PlannedState[] {
  const classes = new RecoveryClasses();
  for (const state of planStates(episode.scene, episode.span, withTwoPlans(stage.bench.setup)).states) {
    const failure = stage.test(episode, state, state.returned, {
      onAllowed: ({ features }, verdict) => classes.add(state, verdict, features, stage.machine.device.trace),
      use: () => undefined,
      wantsSequel: () => false,
    });
    if (failure?.isRunaway) return [];
  }
  return classes.all.map(messiestOf);
}

function asLeak(bench: Workbench, finding: RawFinding): RawFinding {
  if (finding.check !== 'leak') return finding;
  // It proves no warning, and no baseline of version 1 can know it.
  const dropped = {
    supersedes: undefined,
    formerlySupersedes: undefined,
    formerIds: undefined,
    missingOrder: undefined,
  };
  return { ...finding, ...dropped, id: writerOf(bench).idOf('leak', finding.id), severity: 'performance' };
}

/** Runs an operation again on the small device, and measures the room that its crashes leave. */
export function exploreLeaks(bench: Workbench, whole: Workload, operationIndex: number): Result {
  if (whyNoLeakCheck(bench) !== undefined) return { states: 0, findings: [] };
  const workload = { ...whole, operations: whole.operations.slice(0, operationIndex) };
  return onSmallDevice(bench, workload, (stage, episode) => {
    const rooms = new RoomTest(stage, episode);
    if (stage.run.failure || !stage.canCrash(operationIndex) || rooms.isExcused) return { states: 0, findings: [] };
    const { scene, span } = episode;
    const verdicts = new CrashVerdicts(scene, span, (plan, returned) => rooms.test(plan, returned));
    const states = chooseStates(stage, episode);
    for (const state of states) {
      const failure = rooms.test(state, state.returned);
      if (failure) verdicts.add(state, failure, 0);
    }
    const writer = new CrashFindings(writerOf(bench), scene, span, originOf(bench, stage.workload, operationIndex), []);
    return { states: states.length, findings: verdicts.findings(writer).map((finding) => asLeak(bench, finding)) };
  });
}
