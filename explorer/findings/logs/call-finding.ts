import type { FolderLog, LoggedCall } from '../../../tracer/log.js';
import type { CheckName, Location, LocationRole, Reproduction } from '../../contract/report.js';
import { crashStateOf } from '../../plans/crash-state.js';
import type { OpenLog } from '../../plans/log-states.js';
import { FindingWriter } from '../finding-writer.js';
import type { RawFinding } from '../raw-finding.js';
import type { LogDiagnosis } from './diagnose-state.js';
import type { LogWording } from './log-findings.js';

const MAX_LOST_CALLS = 8;
/** A program that syncs nothing has many faults at each crash point, and each test starts a process. */
const REMEMBERED_LOSSES = 32;
const OUTPUT_LINES = 3;
const MAX_LINE_LENGTH = 200;

/** The calls of a finding, the most telling first. */
function blamed({ cause, plan: { point, kept }, mender }: LogDiagnosis): [event: number, role: LocationRole][] {
  if (cause.kind === 'inherited') return [];
  if (cause.kind !== 'lost') {
    const opener = cause.opener === undefined ? [] : [[cause.opener, 'kept'] as [number, LocationRole]];
    return mender === undefined ? opener : [...opener, [mender, 'crash']];
  }
  const lost = cause.stores.slice(0, MAX_LOST_CALLS).map((event): [number, LocationRole] => {
    const store = point.storeOf(event);
    return [event, store && point.fate(kept, store) === 'torn' ? 'torn' : 'lost'];
  });
  return cause.early === undefined ? lost : [lost[0], [cause.early, 'kept'], ...lost.slice(1)];
}

function locationOf({ name, path, offset, size }: LoggedCall, role: LocationRole, label?: string): Location {
  return { file: path, line: 0, column: 0, function: name, role, label, address: offset, size, callers: [] };
}

function shortened(line: string): string {
  return line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)}...` : line;
}

/** Completes "the checker exits with 1 ...". */
function circumstanceOf(
  { cause, returned }: LogDiagnosis,
  locations: readonly Location[],
  acknowledged: string,
): string {
  const [first, second] = locations.map(({ label }) => label);
  const after = returned ? ` after ${acknowledged}` : '';
  if (!first) return `on the folder as it is before the run${after}`;
  if (cause.kind === 'lost') {
    const fate = locations[0].role;
    if (cause.early === undefined || returned) return `when ${first} is ${fate}${after}`;
    return `when ${second} persists before ${fate === 'torn' ? 'all of ' : ''}${first}`;
  }
  if (returned) return `after ${acknowledged}, though all up to ${first} persists`;
  if (cause.kind === 'lasting') return `from ${first} on, even with no crash`;
  return second ? `when the program stops between ${first} and ${second}` : `when the program stops after ${first}`;
}

/** A checker that objects only once it has seen later output has found a change undone, and no damage. */
function checkOf({ failure, returned, cause }: LogDiagnosis): CheckName {
  return failure.check === 'checker' && failure.aspect === 'rejects' && returned && cause.kind === 'lost'
    ? 'durability'
    : failure.check;
}

/** The last marker is the program's exit, and the others are the lines that it printed. */
function reproductionOf({ name, markers }: FolderLog, { plan, returned, markerCount }: LogDiagnosis): Reproduction {
  const lines = markers.slice(Math.max(0, markerCount - OUTPUT_LINES), markerCount).map(({ text }) => shortened(text));
  const hasExited = markerCount === markers.length;
  if (hasExited && lines.at(-1) === '') lines.pop();
  const printed = `the output "${lines.at(-1)}"`;
  const during = markerCount === 0 ? 'the run, before any output' : `the run, after ${printed}`;
  return {
    workloadName: name,
    workload: lines.join('\n'),
    operationIndex: markerCount,
    operationText: hasExited ? "the program's exit" : returned ? printed : during,
    returned: returned || hasExited,
    crashes: [crashStateOf(plan)],
  };
}

/** Names the faults of a command by its calls and their files. `judge` is "the checker" or "the observer". */
export function callWording({ log }: OpenLog<FolderLog>, judge: string): LogWording {
  const writer = new FindingWriter('command', log.sites, log.paths);
  const { narrator } = log.model;
  const findingOf = (diagnosis: LogDiagnosis): RawFinding => {
    const { failure, models, plan } = diagnosis;
    const calls = blamed(diagnosis).map(([event, role]) => ({ call: log.callOf(event), role, event }));
    const locations = calls.map(({ call, role, event }) => locationOf(call, role, narrator?.labelOf(event)));
    const culprit = calls.at(0)?.call;
    const check = checkOf(diagnosis);
    const reproduction = reproductionOf(log, diagnosis);
    // A file's name and its bytes take a sync each to last, while damage has many faces for one missing sync.
    const kind = check === 'durability' ? `undone ${culprit?.changesName ? 'name' : 'contents'}` : 'damage';
    return {
      id: writer.faultIdOf(kind, culprit?.subject ?? 'first folder'),
      severity: narrator?.isReal(models) ? 'bug' : 'warning',
      check,
      message: `${judge} ${failure.message} ${circumstanceOf(diagnosis, locations, reproduction.operationText)}`,
      operation: culprit?.name ?? log.name,
      expected: failure.expected,
      found: failure.found,
      locations,
      models,
      folder: narrator?.list(plan),
      count: 1,
      statesUntilFound: 0,
      reproduction,
    };
  };
  return {
    rememberedLosses: REMEMBERED_LOSSES,
    findingOf: (_, diagnosis) => findingOf(diagnosis),
    callOf: (store) => `${log.trace.path[store]}`,
  };
}
