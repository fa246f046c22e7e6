import { inLanes } from '../in-lanes.js';
import { type Row, table } from '../table.js';
import { ELSEWHERE } from './elsewhere.js';
import { checkEdited, type Fault } from './fault.js';
import { IN_RECOVERY } from './in-recovery.js';

/** Names the check that catches it with default settings, if any does. A warning is no catch. */
export async function rowOf(fault: Fault): Promise<Row> {
  const isLeak = fault.aim === 'leak';
  const { findings } = await checkEdited(fault, { failOn: isLeak ? 'performance' : 'bug' });
  const caught = findings.find(({ severity, check }) => severity === 'bug' || (isLeak && check === 'leak'));
  const place = IN_RECOVERY.some(({ name }) => name === fault.name) ? 'yes' : 'no';
  return [`\`${fault.name}\``, fault.target, place, fault.aim, caught ? `\`${caught.check}\`` : '**missed**'];
}

/** Applies each fault that was written to get past the detector, and runs the default check. */
export async function faults(): Promise<string> {
  const rows = await inLanes<Fault, Row>(import.meta.url, 'rowOf', [...IN_RECOVERY, ...ELSEWHERE]);
  return table(['Fault', 'Target', 'In recovery', 'Aim', 'Caught by'], rows);
}
