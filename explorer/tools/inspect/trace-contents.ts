import type { Recording, TraceContents } from '../../../tracer/file/contents.js';
import type { Report } from '../../contract/report.js';
import { displayPath } from '../../execution/guard.js';
import type { Listing } from '../../run/presenter.js';

/** A run as the viewer shows it and a trace file keeps it. */
export type RunTrace = TraceContents<Report>;

/** Puts a report and its recordings with their source, whose files are named as the report's findings name them. */
export function runTraceOf(
  report: Report,
  recordings: readonly Recording[],
  { root, sites, files }: Listing,
  { cwd, notes = [], noTarget }: Partial<Pick<RunTrace, 'notes' | 'noTarget'>> & { readonly cwd?: string } = {},
): RunTrace {
  return {
    report,
    notes,
    noTarget,
    recordings,
    sites: sites.map(({ file, line, column, function: name }) => ({
      file: displayPath(root, file, cwd),
      line,
      column,
      function: name,
    })),
    files: files.map(({ path, text }) => ({ path: displayPath(root, path, cwd), text })),
  };
}
