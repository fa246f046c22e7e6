import {
  type CheckName,
  type Finding,
  fails,
  type Report,
  SEVERITIES,
  type Severity,
} from '../../explorer/contract/report.js';
import { acceptedTerms } from '../../explorer/findings/acceptance.js';

/** An accepted finding. It holds no line number, so that the file stays the same when code moves. */
export interface BaselineEntry {
  readonly target: string;
  readonly id: string;
  readonly severity: Severity;
  /** The routes on which it is accepted. Default: all. */
  readonly routes?: readonly string[];
  /** Set if `id` is of version 1, and so one of a finding's `formerIds`. */
  readonly former?: boolean;
  /** The rest is for whoever reads the file. */
  readonly check?: CheckName;
  readonly message: string;
  /** Why it is accepted. People write this, and updates keep it. */
  readonly reason?: string;
}

function keyOf(target: string, id: string): string {
  return JSON.stringify([target, id]);
}

/** The `accepted` of a request that is run under these entries. */
export function acceptedBy(entries: readonly BaselineEntry[]): string[] {
  return entries.flatMap(({ id, routes }) => acceptedTerms(id, routes));
}

function names(entry: BaselineEntry, { id, formerIds }: Finding): boolean {
  return entry.id === id || (entry.former === true && formerIds?.includes(entry.id) === true);
}

/** A warning that has grown into a bug is news. */
function coversSeverity(entry: BaselineEntry, { severity }: Finding): boolean {
  return SEVERITIES.indexOf(severity) >= SEVERITIES.indexOf(entry.severity);
}

function newRoutes({ routes: accepted }: BaselineEntry, { routes = [] }: Finding): string[] {
  return routes.filter((route) => accepted && !accepted.includes(route));
}

/** Only runs that were all complete, and no shards, can tell that something is gone, and only for their own target. */
function isWhollyChecked(target: string, reports: readonly Report[]): boolean {
  const runs = reports.filter((report) => report.target === target);
  return runs.length > 0 && runs.every((run) => run.summary.complete && !run.shard);
}

function findingsOf(target: string, reports: readonly Report[]): Finding[] {
  return reports.flatMap((report) => (report.target === target ? report.findings : []));
}

function isStale(entry: BaselineEntry, reports: readonly Report[]): boolean {
  return isWhollyChecked(entry.target, reports) && !findingsOf(entry.target, reports).some((one) => names(entry, one));
}

function notesOn(findings: readonly Finding[], entries: readonly BaselineEntry[]): string[] {
  const notes = findings.flatMap((finding) => {
    const entry = entries.find(({ id }) => id === finding.id);
    const [route, ...others] = entry && !finding.accepted ? newRoutes(entry, finding) : [];
    const more = others.length > 0 ? `, and ${others.length} more` : '';
    return route === undefined ? [] : `${finding.id} is in the baseline, but not by this route: ${route}${more}`;
  });
  const advice =
    'the baseline has ids of version 1, which are coarse and can hide a new fault: review what it accepts, and update it with --update-baseline';
  return entries.some(({ former }) => former) ? [...notes, advice] : notes;
}

/** Marks the findings that the entries accept, and names each stale entry in its target's first report. */
export function applyBaseline(reports: readonly Report[], entries: readonly BaselineEntry[]): Report[] {
  return reports.map((report) => {
    const own = entries.filter(({ target }) => target === report.target);
    const findings = report.findings.map(({ accepted: _, ...finding }): Finding => {
      const accepts = (entry: BaselineEntry): boolean =>
        names(entry, finding) && coversSeverity(entry, finding) && newRoutes(entry, finding).length === 0;
      return own.some(accepts) ? { ...finding, accepted: true } : finding;
    });
    const isFirst = reports.find(({ target }) => target === report.target) === report;
    const stale = own.filter((entry) => isFirst && isStale(entry, reports));
    return {
      ...report,
      findings,
      notes: [...new Set([...report.notes, ...notesOn(findings, own)])],
      staleBaseline: stale.map(({ id, message }) => ({ id, message })),
    };
  });
}

/** The entry that accepts a finding in all these runs, if it fails them or was accepted before. */
function entryFor(
  target: string,
  finding: Finding,
  entries: readonly BaselineEntry[],
  reports: readonly Report[],
  failOn: Severity,
): BaselineEntry | undefined {
  const { id, severity, check, message } = finding;
  const earlier = entries.filter((entry) => entry.target === target && names(entry, finding));
  const covering = earlier.filter((entry) => coversSeverity(entry, finding));
  if (covering.length === 0 && !fails({ severity }, failOn)) return undefined;
  const same = covering.find((entry) => entry.id === id);
  // An entry with no routes accepts them all, and stays as it is.
  if (same && !same.routes) return same;
  const seen = findingsOf(target, reports).flatMap((other) => (other.id === id ? (other.routes ?? []) : []));
  const unseen = isWhollyChecked(target, reports) ? [] : (same?.routes ?? []);
  const routes = [...new Set([...seen, ...unseen])].sort();
  if (same) return { ...same, routes };
  const reason = earlier.find((entry) => entry.reason !== undefined)?.reason;
  const kept = { ...earlier[0], former: undefined };
  // Damage that no store is blamed for has no route, and must not accept one later.
  return {
    ...kept,
    target,
    id,
    severity,
    check,
    message,
    reason,
    routes: finding.formerIds || routes.length > 0 ? routes : undefined,
  };
}

/**
 * The entries without the stale ones, and with every finding that fails the run, in a fixed order. Those of version 1
 * give way to present ids, unless a part of their target went unchecked.
 */
export function updatedBaseline(
  entries: readonly BaselineEntry[],
  reports: readonly Report[],
  failOn: Severity,
): BaselineEntry[] {
  const isReplaced = (entry: BaselineEntry): boolean => entry.former === true && isWhollyChecked(entry.target, reports);
  const kept = entries.filter((entry) => !isStale(entry, reports) && !isReplaced(entry));
  const made = reports.flatMap(({ target, findings }) =>
    findings.flatMap((finding) => entryFor(target, finding, entries, reports, failOn) ?? []),
  );
  const updated = new Map(kept.map((entry) => [keyOf(entry.target, entry.id), entry]));
  // The worst last, so that it stands.
  for (const entry of made.toReversed().sort((a, b) => SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity)))
    updated.set(keyOf(entry.target, entry.id), entry);
  return [...updated].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, entry]) => entry);
}
