import { TraceFacts } from '../../checker/trace-facts.js';
import type { Workload } from '../contract/domain.js';
import type { CheckName, CrashState, Location } from '../contract/report.js';
import { TargetFault } from '../execution/guard.js';
import { indexesFrom, observeLiveStates } from '../execution/live-states.js';
import type { LoadedTarget } from '../execution/loaded-target.js';
import { faultFailure } from '../execution/recover.js';
import { type LiveFailure, WorkloadRun } from '../execution/workload-run.js';
import { locateFrames, writerOf } from './finding-writer.js';
import type { RawFinding } from './raw-finding.js';
import { damageKey, symptomOf } from './symptom.js';
import { type Origin, reproductionOf } from './trace-findings.js';

/** `outer` gives the crashes that came before a recovery, and whether the operation had returned by the first. */
export function originOf(
  { domain }: LoadedTarget,
  workload: Workload,
  operationIndex: number,
  outer?: { readonly crashes: readonly CrashState[]; readonly returned: boolean },
): Origin {
  const operation = workload.operations[operationIndex - 1] ?? { kind: 'mount' };
  let text: string | undefined;
  return {
    operation: operation.kind,
    reproduction() {
      text ??= domain.print(workload);
      const operationText = operationIndex === 0 ? 'mount' : domain.describe(operation);
      return { workloadName: workload.name, workload: text, operationIndex, operationText, crashes: [], ...outer };
    },
  };
}

/** The operation's first store, which shows the path that it took. */
function locateOperation(loaded: LoadedTarget, workload: Workload, index: number): Location[] {
  const machine = loaded.machineFor(workload);
  machine.record(1, true);
  const run = new WorkloadRun(machine, workload);
  while (run.last < index && run.step());
  const timeline = machine.timelineOf(1);
  const facts = new TraceFacts(machine.level(1).analyse(), timeline);
  const [store] = facts.storesBetween(run.spanOf(index).start, facts.trace.count);
  const locations = store === undefined ? [] : writerOf(loaded).locate(facts, store, 'site');
  machine.rewind(timeline);
  return locations;
}

/** A wrong state may be any earlier operation's doing, so look after each. */
export function earliestFailure(loaded: LoadedTarget, workload: Workload, seen: LiveFailure): LiveFailure {
  return observeLiveStates(loaded.machineFor(workload), workload, indexesFrom(0, seen.index)).failure ?? seen;
}

/** The finding for something that goes wrong with no crash. The device must be at its base. */
export function liveFinding(
  loaded: LoadedTarget,
  workload: Workload,
  failure: LiveFailure,
  check?: CheckName,
): RawFinding {
  const { index, cause } = failure;
  const origin = originOf(loaded, workload, index);
  const reproduction = reproductionOf(origin);
  const common = {
    severity: 'bug',
    operation: origin.operation,
    count: 1,
    statesUntilFound: 0,
    reproduction: reproduction && { ...reproduction, returned: true },
  } as const;
  if (cause instanceof TargetFault) {
    const fault = faultFailure(
      cause,
      failure.whileLooking ? `reading the system after ${origin.operation}` : origin.operation,
    );
    // A mount that fails is a failed recovery, whether or not a crash came first, and has the id of one.
    const faultCheck = origin.operation === 'mount' ? 'recovery' : 'operation';
    const symptom = symptomOf(fault);
    // What reading throws is the doing of the operation before it.
    const key =
      faultCheck === 'recovery'
        ? damageKey(faultCheck, symptom)
        : `throws ${symptom} ${failure.whileLooking ? origin.operation : ''}`;
    const callers = fault.isRunaway ? [] : cause.frames().map((frame) => frame.function);
    const route = `${[...new Set(callers)].join(' < ')} in ${origin.operation}`.trim();
    return {
      ...common,
      ...writerOf(loaded).identify({ key, route }),
      formerIds: [writerOf(loaded).idOf(faultCheck, symptom)],
      check: faultCheck,
      message: fault.message,
      locations: locateFrames(cause.frames(), 'thrown'),
    };
  }
  const { aspect, ...words } = cause;
  const locations = locateOperation(loaded, workload, index);
  const path = locations.flatMap((location) => [location, ...location.callers]).map((frame) => frame.function);
  // For a result, the errors that were due and given tell one wrong branch from another.
  const errors = `${words.expected} for ${words.found}`.match(/\bE[A-Z]{2,}\b/g) ?? [];
  const route = [[...new Set(path)].join(' < '), 'in', origin.operation, ...errors].join(' ').trim();
  const key = check ? damageKey(check, aspect) : `wrong ${aspect} ${origin.operation}`;
  const formerId = check
    ? writerOf(loaded).idOf(check, aspect)
    : writerOf(loaded).idOf('operation', aspect, origin.operation);
  return {
    ...common,
    ...writerOf(loaded).identify({ key, route }),
    formerIds: [formerId],
    check: check ?? 'operation',
    ...words,
    locations,
  };
}
