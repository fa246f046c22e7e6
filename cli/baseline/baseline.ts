import {
  type CheckName,
  type Finding,
  fails,
  type Report,
  SEVERITIES,
  type Severity,
} from '../../explorer/contract/report.js';

/** An accepted finding. It holds no line number, so that the file stays the same when code moves. */
export interface BaselineEntry {
  readonly target: string;
  readonly id: string;
  readonly severity: Severity;
  /** The rest is for whoever reads the file. */
  readonly check?: CheckName;
  readonly message: string;
  /** Why it is accepted. People write this, and updates keep it. */
  readonly reason?: string;
}

function keyOf(target: string, id: string): string {
  return JSON.stringify([target, id]);
}

function byKey(entries: readonly BaselineEntry[]): Map<string, BaselineEntry> {
  return new Map(entries.map((entry) => [keyOf(entry.target, entry.id), entry]));
}

/** Only runs that were all complete, and no shards, can tell that a finding is gone, and only for their own target. */
function isStale(entry: BaselineEntry, reports: readonly Report[]): boolean {
  const runs = reports.filter((report) => report.target === entry.target);
  const isClearOfIt = (run: Report): boolean =>
    run.summary.complete && !run.shard && !run.findings.some(({ id }) => id === entry.id);
  return runs.length > 0 && runs.every(isClearOfIt);
}

/** Marks the findings that the entries accept, and names each stale entry in its target's first report. */
export function applyBaseline(reports: readonly Report[], entries: readonly BaselineEntry[]): Report[] {
  const known = byKey(entries);
  const stale = entries.filter((entry) => isStale(entry, reports));
  return reports.map((report) => {
    const mark = ({ accepted: _, ...finding }: Finding): Finding => {
      const entry = known.get(keyOf(report.target, finding.id));
      // A warning that has grown into a bug is news.
      const accepts = entry && SEVERITIES.indexOf(finding.severity) >= SEVERITIES.indexOf(entry.severity);
      return accepts ? { ...finding, accepted: true } : finding;
    };
    const isFirst = reports.find(({ target }) => target === report.target) === report;
    const own = stale.filter(({ target }) => isFirst && target === report.target);
    return {
      ...report,
      findings: report.findings.map(mark),
      staleBaseline: own.map(({ id, message }) => ({ id, message })),
    };
  });
}

/** The entries without the stale ones, and with every finding that fails the run, in a fixed order. */
export function updatedBaseline(
  entries: readonly BaselineEntry[],
  reports: readonly Report[],
  failOn: Severity,
): BaselineEntry[] {
  const updated = byKey(entries.filter((entry) => !isStale(entry, reports)));
  for (const { target, findings } of reports) {
    for (const { id, severity, check, message } of findings) {
      const key = keyOf(target, id);
      const earlier = updated.get(key);
      const isCovered = earlier && SEVERITIES.indexOf(earlier.severity) <= SEVERITIES.indexOf(severity);
      if (isCovered || !fails({ severity }, failOn)) continue;
      updated.set(key, { target, id, severity, check, message, reason: earlier?.reason });
    }
  }
  return [...updated].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, entry]) => entry);
}
