import type { MissingOrder } from '../../instrument/edit/repairs.js';
import type { Finding } from '../report.js';

/** One sighting of a finding, as a job reports it: its files are `SourceFile.path`s and it has no code frames. */
export interface RawFinding extends Finding {
  /** The ids of warnings that this bug is the proof of. */
  readonly supersedes?: readonly string[];
  /** For a finding that a flush or fence might mend. */
  readonly missingOrder?: MissingOrder;
}

/** How deep in recovery a finding's crashes go. */
export function recoveryDepthOf(finding: Pick<Finding, 'reproduction'>): number {
  return Math.max(0, (finding.reproduction?.crashes.length ?? 0) - 1);
}
