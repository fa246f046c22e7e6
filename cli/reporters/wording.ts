import {
  type Finding,
  type Frame,
  fails,
  type Location,
  type LocationRole,
  type Report,
  type Severity,
} from '../../explorer/contract/report.js';
import { counted } from '../printable.js';

const ROLE_NAMES: Readonly<Record<LocationRole, string>> = {
  lost: 'lost store',
  torn: 'torn store',
  kept: 'kept store',
  crash: 'crash before',
  thrown: 'failed here',
  earlier: 'must persist first',
  later: 'may persist too soon',
  site: 'here',
};

export function roleName(location: Location): string {
  // A call on a file is named by its label, and has no address.
  const isCall = location.label !== undefined && (location.address === undefined || location.label.startsWith('the '));
  if (location.isFirstCrash) return 'first crash before';
  return isCall ? ROLE_NAMES[location.role].replace(' store', '') : ROLE_NAMES[location.role];
}

/** `inode.size, 8 bytes at 0x1040, 0x0 -> 0x1000`, as far as those are known. */
export function storeDetail({ label, address, size, oldValue, newValue }: Location): string {
  const place = address === undefined ? undefined : `at 0x${address.toString(16)}`;
  const extent = [size === undefined ? undefined : counted(size, 'byte'), place].filter(Boolean).join(' ');
  const change = [oldValue, newValue].filter(Boolean).join(' -> ');
  return [label, extent, change].filter(Boolean).join(', ');
}

export function locationTitle(location: Location): string {
  return [roleName(location), storeDetail(location)].filter(Boolean).join(': ');
}

/** `file:line:column`, without the parts that a store log does not have. */
export function placeOf({ file, line, column }: Frame): string {
  return [file, line, line && column].filter(Boolean).join(':');
}

/** The models that allow a finding's state, and what kind of crash that takes. */
export function modelsText({ models }: Finding): string | undefined {
  if (!models) return undefined;
  if (models.includes('kill')) return `${models.join(', ')} (a killed process is enough)`;
  const isReal = models.some((model) => model !== 'posix');
  return `${models.join(', ')} (${isReal ? 'it takes a power cut' : 'a power cut, and none of ext4, xfs and btrfs does this'})`;
}

/** What tells one run of a target from another: `nova --bug x`. */
export function runName({ target, settings }: Report): string {
  return settings.bug === undefined ? target : `${target} --bug ${settings.bug}`;
}

/** Names that differ even when one target is checked in several ways: `nova`, `nova (2)`. */
export function distinctRunNames(reports: readonly Report[]): string[] {
  const names = reports.map(runName);
  return names.map((name, index) => {
    const earlier = names.slice(0, index).filter((other) => other === name).length;
    return earlier === 0 ? name : `${name} (${earlier + 1})`;
  });
}

export type Verdict = 'passed' | 'failed' | 'interrupted';

export function verdictOf(report: Report, failOn: Severity): Verdict {
  if (report.summary.interrupted) return 'interrupted';
  return report.findings.some((finding) => fails(finding, failOn)) ? 'failed' : 'passed';
}

function tally(findings: readonly Finding[]): string {
  const fresh = findings.filter((finding) => !finding.accepted);
  const count = (severity: Severity): number => fresh.filter((finding) => finding.severity === severity).length;
  const parts = [counted(count('bug'), 'bug'), counted(count('warning'), 'warning')];
  if (count('performance') > 0) parts.push(counted(count('performance'), 'performance finding'));
  if (fresh.length < findings.length) parts.push(`${findings.length - fresh.length} accepted by the baseline`);
  return parts.join(', ');
}

/** `nova failed: 1 bug, 0 warnings`. */
export function verdictLine(report: Report, failOn: Severity): string {
  const verdict = verdictOf(report, failOn);
  const caveat = report.summary.complete || verdict === 'interrupted' ? '' : ' (incomplete)';
  const outcome = verdict === 'interrupted' ? 'was interrupted' : verdict;
  return `${runName(report)} ${outcome}${caveat}: ${tally(report.findings)}`;
}

/** What a reader must know to trust the verdict, each as a label and a sentence. */
export function caveats({ summary, notes, staleBaseline = [] }: Report): (readonly [string, string])[] {
  const calls = Object.entries(summary.unsupported).map(([kind, count]) => `${kind} (${counted(count, 'call')})`);
  return [
    ...(calls.length > 0 ? [['unsupported', `the target lacks or declines ${calls.join(', ')}`] as const] : []),
    ...notes.map((note) => ['note', note] as const),
    ...summary.incomplete.map((reason) => ['incomplete', reason] as const),
    ...staleBaseline.map(({ id, message }) => ['stale', `baseline entry ${id} matches nothing: ${message}`] as const),
  ];
}
