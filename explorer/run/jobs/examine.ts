import type { Workload } from '../../contract/domain.js';
import { endingIn, overlapIn, overlapOf } from '../../contract/overlap.js';
import type { LoadedTarget } from '../../execution/loaded-target.js';
import type { Case, RawFinding } from '../../findings/raw-finding.js';
import { describe } from './describe.js';
import { exploreWorkload } from './explore.js';
import type { Task } from './job.js';
import { Surveyor } from './survey.js';

/** Under all its schedules, since a point has another number once the workload or the source has changed. */
function examineOverlap(loaded: LoadedTarget, workload: Workload, recoveryDepth: number): RawFinding[] {
  const ref = { name: workload.name, text: loaded.domain.print(workload) };
  const place = { scope: '', order: [], workloadIndex: 0, operationIndex: workload.operations.length, content: 0 };
  const findings: RawFinding[] = [];
  let tasks: Task[] = [{ ...place, kind: 'overlap', keys: [], workload: ref }];
  for (let depth = 0; depth <= recoveryDepth; depth++) {
    const results = tasks.flatMap((task) => exploreWorkload(loaded, loaded.workloadOf(task.workload), [task]));
    findings.push(...results.flatMap(({ exploration }) => exploration.findings));
    tasks = results.flatMap((result) => result.tasks);
  }
  return findings;
}

/**
 * All the findings of one operation of a workload, with crashes `recoveryDepth` deep, and those of the checks that the
 * whole workload gets. Nothing is skipped as a duplicate of another workload's. With `followed`, an operation leads
 * to tasks of that kind alone.
 */
export function examine(
  loaded: LoadedTarget,
  workload: Workload,
  operationIndex: number,
  recoveryDepth: number,
  followed?: Task['kind'],
): RawFinding[] {
  const overlap = overlapIn(workload);
  if (overlap) return examineOverlap(loaded, endingIn(workload, overlapOf(overlap.pair)), recoveryDepth);
  const surveyor = new Surveyor(loaded, { dedupe: false });
  surveyor.add(workload, 0, () => ({ name: workload.name, text: '' }));
  const findings = surveyor.sightings.map(({ finding }) => finding);
  let tasks = surveyor.tasks.filter((task) => task.kind === 'final' || task.operationIndex === operationIndex);
  // Room is measured in a run of its own, which needs nothing from exploring the operation.
  if (followed === 'leak') tasks = tasks.flatMap((task) => (task.kind === 'final' ? [] : { ...task, kind: followed }));
  for (let depth = 0; depth <= recoveryDepth && tasks.length > 0; depth++) {
    const results = exploreWorkload(loaded, workload, tasks);
    findings.push(...results.flatMap(({ exploration }) => exploration.findings));
    tasks = results.flatMap((result) => result.tasks).filter(({ kind }) => kind === (followed ?? kind));
  }
  return findings;
}

/** The ids of the bugs and warnings that formatting and some operations show. */
export function examineCases(loaded: LoadedTarget, cases: readonly Case[]): string[] {
  const findings = cases.flatMap(({ workload, operationIndex, recoveryDepth }) =>
    examine(loaded, loaded.workloadOf(workload), operationIndex, recoveryDepth),
  );
  const failing = [...describe(loaded).findings, ...findings].filter(({ severity }) => severity !== 'performance');
  return [...new Set(failing.map(({ id }) => id))];
}
