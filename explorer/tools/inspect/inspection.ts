import { isStore } from '../../../tracer/events.js';
import type { Recording, RecoveryOrigin, SavedCrash } from '../../../tracer/file/contents.js';
import type { Finding, LocationRole, Reproduction } from '../../contract/report.js';
import { crashKey, crashPointAt, planAt, savedCrashFrom, savedCrashOf } from '../../plans/saved-crash.js';
import type { Subject } from '../../run/jobs/viewing/requests.js';
import { EventLog, type Moment } from './event-log.js';
import type { RunTrace } from './trace-contents.js';

/** Analysing a longer recording takes a time that one would notice after a key, so it is done on opening. */
const LONG_RECORDING = 20_000;

/** Where in a trace a finding shows. */
export interface FindingPlace {
  readonly log: EventLog;
  readonly event: number;
  /** The crash that shows it, if it takes one. */
  readonly crash?: { readonly moment: Moment; readonly state: SavedCrash };
  /** The events that its locations stand for. */
  readonly roles: ReadonlyMap<number, LocationRole>;
}

type Identity = Pick<Recording, 'workloadName' | 'workload' | 'recoveryOf'>;

function keyOf({ workloadName, workload, recoveryOf }: Identity): string {
  return JSON.stringify([workloadName, workload, recoveryOf?.operationIndex, recoveryOf?.crashes.map(crashKey)]);
}

export function subjectOf({ workloadName, workload, recoveryOf }: Identity): Subject {
  return { workload: { name: workloadName, text: workload }, recoveryOf };
}

/** What tells the recovery from a crash in a log from all others. The crash must come from `savedCrashOf`. */
export function recoveryFrom(log: EventLog, operationIndex: number, crash: SavedCrash): Identity {
  const { workloadName, workload, recoveryOf: outer } = log.recording;
  const recoveryOf: RecoveryOrigin = outer
    ? { ...outer, crashes: [...outer.crashes, crash] }
    : { operationIndex, returned: crash.time === log.spanOf(operationIndex).end, crashes: [crash] };
  return { workloadName, workload, recoveryOf };
}

/** A location has no event number, so it is taken for the candidate that has its site, address and value. */
function rolesOf(log: EventLog, { locations }: Finding, candidates: readonly number[]): Map<number, LocationRole> {
  const roles = new Map<number, LocationRole>();
  const { kind, address } = log.columns;
  for (const location of locations) {
    const event = candidates.findLast((candidate) => {
      if (roles.has(candidate)) return false;
      if (log.narrator) return log.narrator.labelOf(candidate) === location.label;
      if (address[candidate] !== (location.address ?? address[candidate])) return false;
      const [site] = log.framesOf(candidate);
      if (site?.line !== location.line || site.column !== location.column) return false;
      return !isStore(kind[candidate]) || log.changeOf(candidate).newValue === location.newValue;
    });
    if (event !== undefined) roles.set(event, location.role);
  }
  return roles;
}

/** A trace that is open: its recordings, its source, and the way from a finding to its events. */
export class Inspection {
  readonly recordings: Recording[] = [];
  private readonly byKey = new Map<string, Recording>();
  private readonly logs = new Map<Recording, EventLog>();
  private readonly sourceLines = new Map<string, readonly string[] | undefined>();

  constructor(readonly trace: RunTrace) {
    for (const recording of trace.recordings) this.add(recording);
  }

  add(recording: Recording): void {
    this.recordings.push(recording);
    this.byKey.set(keyOf(recording), recording);
    if (recording.columns.kind.length > LONG_RECORDING) this.logOf(recording);
  }

  logOf(recording: Recording): EventLog {
    const log = this.logs.get(recording) ?? new EventLog(recording, this.trace.sites);
    this.logs.set(recording, log);
    return log;
  }

  /** With those that have been explored since the trace was opened. */
  operationsOf(recording: Recording): Recording['operations'] {
    return this.logs.get(recording)?.operations ?? recording.operations;
  }

  find(identity: Identity): Recording | undefined {
    return this.byKey.get(keyOf(identity));
  }

  linesOf(file: string): readonly string[] | undefined {
    if (!this.sourceLines.has(file)) {
      this.sourceLines.set(file, this.trace.files.find(({ path }) => path === file)?.text.split(/\r\n|\r|\n/));
    }
    return this.sourceLines.get(file);
  }

  /** Undefined if the trace does not hold the finding's workload. */
  placeOf(finding: Finding): FindingPlace | undefined {
    const at = finding.reproduction;
    const recording = at && this.find(at);
    if (!recording) return undefined;
    const log = this.logOf(recording);
    const operationIndex = Math.min(at.operationIndex, log.operations.length - 1);
    if (at.crashes.length > 0) return this.placeOfCrash(finding, log, operationIndex, at.crashes);
    const event = Math.min(at.event ?? log.spanOf(operationIndex).end - 1, log.count - 1);
    const related = recording.violations
      .filter((violation) => violation.event === event || violation.earlier === event)
      .flatMap((violation) => [violation.earlier ?? event, violation.event]);
    return { log, event: Math.max(event, 0), roles: rolesOf(log, finding, event < 0 ? [] : [...related, event]) };
  }

  /** Goes as deep into recovery as the trace holds. */
  private placeOfCrash(
    finding: Finding,
    log: EventLog,
    operationIndex: number,
    [first, ...rest]: Reproduction['crashes'],
  ): FindingPlace {
    const { start, end } = log.spanOf(operationIndex);
    const time = Math.max(start, Math.min(first.time, end));
    const plan = planAt(crashPointAt(log.model, time), savedCrashFrom(first));
    const state = savedCrashOf(plan);
    const recovery = rest.length > 0 && this.find(recoveryFrom(log, operationIndex, state));
    if (recovery) return this.placeOfCrash(finding, this.logOf(recovery), 0, rest);
    const moment = { operationIndex, time };
    const event = log.eventOf(moment);
    const roles = rolesOf(
      log,
      finding,
      plan.point.stores.map((store) => store.event),
    );
    return { log, event, crash: { moment, state }, roles: roles.set(event, 'crash') };
  }
}
