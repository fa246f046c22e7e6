import type { Finding } from '../report.js';

/** One sighting of a finding, as a job reports it: its files are `SourceFile.path`s and it has no code frames. */
export interface RawFinding extends Finding {
  /** The ids of warnings that this bug is the proof of. */
  readonly supersedes?: readonly string[];
}
