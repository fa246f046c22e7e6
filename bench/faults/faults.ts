import { type Row, table } from '../table.js';
import { ELSEWHERE } from './elsewhere.js';
import { checkEdited, type Fault } from './fault.js';
import { IN_RECOVERY } from './in-recovery.js';

/** The check that catches it with default settings, if any does. A warning is no catch. */
async function catcherOf(fault: Fault): Promise<string | undefined> {
  const isLeak = fault.aim === 'leak';
  const { findings } = await checkEdited(fault, { failOn: isLeak ? 'performance' : 'bug' });
  return findings.find(({ severity, check }) => severity === 'bug' || (isLeak && check === 'leak'))?.check;
}

/** Applies each fault that was written to get past the detector, and runs the default check. */
export async function faults(): Promise<string> {
  const rows: Row[] = [];
  for (const fault of [...IN_RECOVERY, ...ELSEWHERE]) {
    const check = await catcherOf(fault);
    const place = IN_RECOVERY.includes(fault) ? 'yes' : 'no';
    rows.push([`\`${fault.name}\``, fault.target, place, fault.aim, check ? `\`${check}\`` : '**missed**']);
  }
  return table(['Fault', 'Target', 'In recovery', 'Aim', 'Caught by'], rows);
}
