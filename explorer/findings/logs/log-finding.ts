import { basename } from 'node:path';
import type { PoolLog } from '../../../tracer/log.js';
import type { Location } from '../../contract/report.js';
import type { OpenLog } from '../../plans/log-states.js';
import { regionsAfter, type Stretch } from '../../plans/regions.js';
import { CrashFindings } from '../crash-finding.js';
import { FindingWriter } from '../finding-writer.js';
import type { RawFinding } from '../raw-finding.js';
import type { LogDiagnosis } from './diagnose-state.js';
import { culpritOf, faultKeyOf, formerKeysOf, isInUserCode } from './fault-key.js';
import type { LogWording } from './log-findings.js';

const MAX_COMPANIONS = 3;

/** Where no store is lost, the latest others in flight. One may be a flag that the culprit only brings into play. */
function companionsOf({ cause, plan }: LogDiagnosis): number[] {
  if (cause.kind !== 'window') return [];
  const others = plan.point.stores.filter(({ event, matters }) => matters && event !== cause.opener);
  return others.slice(-MAX_COMPANIONS).map(({ event }) => event);
}

function placeOf({ file, line, address = 0 }: Location): string {
  return line > 0 ? `at ${basename(file)}:${line}` : `to 0x${address.toString(16)}`;
}

/** Completes "the checker exits with 1 ...". */
function circumstanceOf({ cause, returned }: LogDiagnosis, [first, second]: readonly Location[], marker = ''): string {
  const afterMarker = returned ? ` after the marker ${marker}` : '';
  if (!first) return `on the pool as it is where testing starts${afterMarker}`;
  const store = `the store ${placeOf(first)}`;
  if (first.role === 'torn') return `when ${store} is torn${afterMarker}`;
  if (first.role === 'lost') return `when ${store} is lost${afterMarker}`;
  if (returned) return `${afterMarker.trim()}, though all up to ${store} persists`;
  if (cause.kind === 'lasting' || !second) return `once ${store} persists, and still does when the later ones have`;
  return `when ${store} persists before the one ${placeOf(second)}`;
}

function logFindingOf({ analysed, log }: OpenLog<PoolLog>, stretch: Stretch, diagnosis: LogDiagnosis): RawFinding {
  // A log is renamed more often than its program, so its name is no part of an id.
  const writer = new FindingWriter('store log', log.sites, log.paths);
  const { failure, markerCount, cause, mender, nearerCause } = diagnosis;
  const culprit = culpritOf(log, cause);
  const [site] = culprit === undefined ? [] : writer.sitesOf(analysed.facts, culprit);
  const regions = regionsAfter(log, markerCount);
  const operation = site?.function || regions[0] || 'the program';
  const marker = log.markers[markerCount - 1]?.text;
  const operationText = diagnosis.returned ? `the marker ${marker}` : regions.join(' > ') || operation;
  const reproduction = {
    workloadName: log.name,
    workload: '',
    operationIndex: markerCount,
    operationText,
    crashes: [],
  };
  const origin = { operation, reproduction: () => reproduction };
  const bug = new CrashFindings(writer, analysed, stretch, origin, []).bug(diagnosis);
  const isEarly = ({ role }: Location): number => Number(cause.kind === 'lost' && role === 'kept');
  const locations = [
    ...bug.locations.toSorted((a, b) => isEarly(b) - isEarly(a)),
    ...companionsOf(diagnosis).flatMap((store) => writer.locate(analysed.facts, store, 'kept')),
  ];
  const formerKeys = [cause, ...(nearerCause ? [nearerCause] : [])].flatMap((one) => formerKeysOf(log, one));
  // Where the store that came too early has no frame in the user's code, the one that it overtook leads.
  const standIn =
    cause.kind === 'lost' ? culprit !== cause.early && culprit : !isInUserCode(log, culprit ?? -1) && mender;
  const [lead] =
    typeof standIn === 'number' && isInUserCode(log, standIn) ? writer.locate(analysed.facts, standIn, 'lost') : [];
  const isLead = (location: Location): number => Number(location.file === lead?.file && location.line === lead.line);
  return {
    ...bug,
    id: writer.faultIdOf(...faultKeyOf(log, cause, mender)),
    formerIds: formerKeys.map((key) => writer.idOf(failure.aspect, ...key)),
    message: `the checker ${failure.message} ${circumstanceOf(diagnosis, locations, marker)}`,
    locations: locations.toSorted((a, b) => isLead(b) - isLead(a)),
    missingOrder: undefined,
    supersedes: undefined,
    formerlySupersedes: undefined,
    routes: undefined,
  };
}

/** Names the faults of a store log from its stacks. */
export function storeWording(opened: OpenLog<PoolLog>): LogWording {
  const { origins } = opened.log;
  return {
    rememberedLosses: 1,
    findingOf: (stretch, diagnosis) => logFindingOf(opened, stretch, diagnosis),
    callOf: (store) => `${origins[store]?.path} ${origins[store]?.formerSites}`,
    formerCallOf: (store) => `${origins[store]?.formerSites}`,
  };
}
