import { isInputError } from '../../../annotations/input-error.js';
import type { Workload } from '../../contract/domain.js';
import type { Setup } from '../../execution/setup.js';
import { Workbench } from '../../execution/workbench.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import { describe } from '../../run/jobs/describe.js';
import { exploreWorkload } from '../../run/jobs/explore.js';
import type { Case, Task, Trial, TrialResult } from '../../run/jobs/job.js';
import { Novelty } from '../../run/jobs/novelty.js';
import { replayCrash } from '../../run/jobs/replay-crash.js';
import { Surveyor } from '../../run/jobs/survey.js';

/** A fault may show only in a later operation, such as the one that was to make its stores durable. */
const FOLLOWING_OPERATIONS = 4;

function replays(bench: Workbench, workload: Workload, finding: RawFinding): boolean {
  const at = finding.reproduction;
  return !at?.crashes.length || replayCrash(bench, workload, finding, at).observed !== undefined;
}

/** Checks some operations under one strategy, up to the first bug. */
function checkCases(original: Workbench, setup: Setup, cases: readonly Case[]): TrialResult {
  const bench = new Workbench(setup, { heartbeat: original.heartbeat, runtime: original.runtime });
  let warning = describe(bench).findings.find(({ severity }) => severity === 'warning');
  let states = 0;
  let bounded = false;
  const novelty = new Novelty();
  for (const { workload: ref, operationIndex, recoveryDepth } of cases) {
    const whole = bench.workloadOf(ref);
    const workload = { ...whole, operations: whole.operations.slice(0, operationIndex + FOLLOWING_OPERATIONS) };
    const surveyor = new Surveyor(bench, true, operationIndex);
    surveyor.add(workload, 0, () => ref);
    const findings = surveyor.sightings.map(({ finding }) => finding);
    const isBug = (finding: RawFinding): boolean => finding.severity === 'bug' && replays(bench, workload, finding);
    let tasks: Task[] = surveyor.tasks;
    for (let depth = 0; depth <= recoveryDepth && !findings.some(({ severity }) => severity === 'bug'); depth++) {
      const fresh = tasks.filter((task) => novelty.admits(task, `${recoveryDepth} ${depth} `));
      const results = fresh.length === 0 ? [] : exploreWorkload(bench, workload, fresh);
      for (const { exploration } of results) {
        findings.push(...exploration.findings);
        states += exploration.states;
        bounded ||= exploration.bounds.length > 0;
      }
      tasks = results.flatMap((result) => result.tasks);
    }
    warning ??= findings.find(({ severity }) => severity === 'warning');
    const bug = findings.find(isBug);
    if (bug) return { bug, states, bounded };
  }
  return { warning, states, bounded };
}

/** Checks one mutant on the operations that reach it. */
export function runTrial(bench: Workbench, { mutation, strategy, cases }: Trial): TrialResult {
  try {
    return checkCases(bench, { ...bench.setup, mutation, strategy, profiles: false }, cases);
  } catch (error) {
    // The mutant cannot even be formatted, or runs past a limit. A check of it would not pass either.
    if (isInputError(error)) return { refusal: error.message, states: 0, bounded: false };
    throw error;
  } finally {
    bench.runtime.mutant.active = 0;
  }
}
