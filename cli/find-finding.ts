import { InputError } from '../annotations/input-error.js';
import type { Finding, Report } from '../explorer/contract/report.js';

const MAX_LISTED = 10;

export interface Found {
  readonly report: Report;
  readonly finding: Finding;
}

function listing(candidates: readonly Found[]): string {
  const lines = candidates
    .slice(0, MAX_LISTED)
    .map(({ finding }) => `\n  ${finding.id}  ${finding.message.split('\n')[0]}`);
  return lines.join('') + (candidates.length > MAX_LISTED ? `\n  and ${candidates.length - MAX_LISTED} more` : '');
}

/**
 * The finding whose id is `prefix`, or the only one whose id starts with it, or else the first whose former id does.
 * `file` names the reports in errors.
 */
export function findFinding(reports: readonly Report[], prefix: string, file: string): Found {
  const all = reports.flatMap((report) => report.findings.map((finding) => ({ report, finding })));
  if (all.length === 0) throw new InputError(`${file} holds no findings`);
  const matches = all.filter(({ finding }) => finding.id.startsWith(prefix));
  const former = all.find(({ finding }) => finding.formerIds?.some((id) => id.startsWith(prefix)));
  if (matches.length === 0 && former) return former;
  if (matches.length === 0) throw new InputError(`${file} has no finding ${prefix}; it has:${listing(all)}`);
  const exact = matches.find(({ finding }) => finding.id === prefix);
  if (exact) return exact;
  // Two runs of one target share their ids, and either shows the finding.
  if (matches.every(({ finding }) => finding.id === matches[0].finding.id)) return matches[0];
  throw new InputError(`${prefix} starts several ids in ${file}:${listing(matches)}`);
}
