import type { MissingOrder } from '../../instrument/edit/repairs/repair.js';
import { LEFT_IN_FLIGHT } from '../../tracer/blame.js';
import type { Finding } from '../contract/report.js';
import type { WorkloadRef } from '../execution/loaded-target.js';

/** One sighting of a finding, as a job reports it: its files are `SourceFile.path`s and it has no code frames. */
export interface RawFinding extends Finding {
  /** The ids of warnings that this bug is the proof of. */
  readonly supersedes?: readonly string[];
  /** The same, in former ids. */
  readonly formerlySupersedes?: readonly string[];
  /** For a finding that one more order might mend. */
  readonly missingOrder?: MissingOrder;
}

/** One operation of one workload, and how deep to crash its recoveries. */
export interface Case {
  readonly workload: WorkloadRef;
  readonly operationIndex: number;
  readonly recoveryDepth: number;
}

/** How deep in recovery a finding's crashes go. */
export function recoveryDepthOf(finding: Pick<Finding, 'check' | 'reproduction'>): number {
  const crashes = finding.reproduction?.crashes.length ?? 0;
  // Room is measured beside the recoveries.
  if (finding.check === 'leak') return 1;
  // A store left in flight lies in the recovery from the last crash, and any other finding in the trace that it cuts off.
  return finding.check === LEFT_IN_FLIGHT ? crashes : Math.max(0, crashes - 1);
}
