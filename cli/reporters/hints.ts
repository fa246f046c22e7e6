// Advice for a finding that has no verified fix. It goes by how the crash did its damage, and there may be none that fits.
import type { Finding, LocationRole } from '../../explorer/contract/report.js';
import { RULES } from './rules.js';
import { threadHint } from './text-timeline.js';

/** Their advice follows from the check alone. */
const PLAIN_CHECKS: readonly Finding['check'][] = [
  'unprotected-store',
  'invariant',
  'unflushed-store',
  'redundant-flush',
  'redundant-fence',
  'redundant-sync',
  'leak',
];

const AFTER_FAULT: readonly (readonly [string, string])[] = [
  [
    'after a sync that failed',
    'A sync that fails may have dropped its bytes, and a retry does not bring them back. Report the error.',
  ],
  ['after a short write', 'Check how many bytes a write has stored, and write the rest.'],
  ['after the disk was full', 'Report the error, and leave the old contents in place.'],
];

function has({ locations }: Finding, role: LocationRole): boolean {
  return locations.some((location) => location.role === role && !location.isFirstCrash);
}

function fileHint(finding: Finding): string | undefined {
  const { check, locations, message } = finding;
  const isOfCommand = locations.length > 0 && locations.every(({ line }) => line === 0);
  const afterFault = AFTER_FAULT.find(([lead]) => message.startsWith(lead));
  if (afterFault) return afterFault[1];
  if (check === 'write' || finding.reproduction?.sequel)
    return 'Look for what opening skips and leaves in place, such as half a record, a temporary file or a lock.';
  if (check === 'durability' && has(finding, 'lost')) {
    const sync = 'Sync the file, and its directory if a name changed, before reporting success.';
    return isOfCommand ? sync : `${sync} If a crash may undo calls, declare guarantee: () => ({ durable: false }).`;
  }
  if (has(finding, 'lost') && has(finding, 'kept')) return 'Sync what is lost before the call that is kept.';
  if (has(finding, 'lost') || has(finding, 'torn'))
    return 'An unsynced write can leave any part of itself. Check each record when opening, or write a temporary file and rename it.';
  return has(finding, 'kept')
    ? 'Opening must accept this step on its own, or the step must become one rename of a synced file.'
    : undefined;
}

function memoryHint(finding: Finding): string | undefined {
  const { check, reproduction } = finding;
  if (has(finding, 'lost') && has(finding, 'kept')) return 'Flush the lost store and fence before the kept one.';
  if (has(finding, 'torn'))
    return 'Only an aligned word is stored whole. Log the old bytes, or write a copy and switch to it with one store.';
  if (has(finding, 'lost')) return check === 'durability' ? RULES.durability.hint : undefined;
  if (!has(finding, 'kept') || !has(finding, 'crash')) return undefined;
  return reproduction && reproduction.crashes.length > 1 && !reproduction.sequel
    ? 'Recovery makes this store too early. It must come last, once the repairs are durable, so that a second recovery can redo them.'
    : 'No reordering is needed, so no fence helps: make this store later, or log it with those that belong to it.';
}

export function hintOf(finding: Finding): string | undefined {
  const { check, fix, timeline, models } = finding;
  if (fix?.verified)
    return check === 'invariant'
      ? 'No damage was seen. If this order is not needed, narrow the declaration.'
      : undefined;
  if (timeline) return threadHint(finding);
  if (PLAIN_CHECKS.includes(check)) return RULES[check].hint;
  if (check === 'operation') return undefined;
  return models ? fileHint(finding) : memoryHint(finding);
}
