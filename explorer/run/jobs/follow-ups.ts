import type { Episode, TracedWorkload } from '../../execution/traced-workload.js';
import { crashStateOf } from '../../plans/crash-state.js';
import type { EpisodeExploration } from './episode-exploration.js';
import type { Task } from './job.js';
import { messiestOf } from './recovery-classes.js';

type FollowUp = Pick<Task, 'kind' | 'keys' | 'outer'>;

function afterOperation(
  { loaded, run }: TracedWorkload,
  { analysed, span }: Episode,
  task: Task,
  { classes }: EpisodeExploration,
): FollowUp[] {
  const changes = analysed.facts.storesBetween(span.start, span.end).filter((store) => analysed.trace.changes(store));
  if (changes.length === 0 || classes.all.length === 0) return [];
  const { kind } = run.operations[task.operationIndex];
  const own = (position: number): string[] => (task.isThorough ? [`${task.order} ${position}`] : []);
  const sequels = classes.all.map((one, position): FollowUp => {
    const state = messiestOf(one);
    const keys = [...own(position), `${kind} ${one.verdict}`, ...one.features.map(String)];
    return { kind: 'sequel', keys, outer: { crashes: [crashStateOf(state)], returned: state.returned } };
  });
  // A leak need not make recovery do anything new, so each way to a store counts too.
  const paths = changes.map((store) => `@${loaded.runtime.paths.hash[analysed.trace.path[store]]}`);
  const keys = [...new Set([...own(0), ...paths, ...classes.all.flatMap(({ features }) => features.map(String))])];
  return [...(loaded.setup.recoveryDepth > 0 ? sequels : []), { kind: 'leak', keys }];
}

/** The tasks that an exploration leads to. */
export function followUpsOf(
  traced: TracedWorkload,
  episode: Episode,
  task: Task,
  exploration: EpisodeExploration,
): Task[] {
  const recoveries = exploration.recoveries.map(
    ({ crash, returned, keys }): FollowUp => ({
      kind: 'recovery',
      keys,
      outer: { crashes: [...(task.outer?.crashes ?? []), crash], returned },
    }),
  );
  const others =
    task.kind === 'operation' || task.kind === 'overlap' ? afterOperation(traced, episode, task, exploration) : [];
  return [...recoveries, ...others].map(({ kind, keys, outer }, position) => ({
    ...task,
    kind,
    keys: keys.map((key) => `${task.scope}${kind[0]}${key}`),
    order: [...task.order, position],
    outer,
  }));
}
