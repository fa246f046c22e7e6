import type { Report, Severity } from '../../explorer/contract/report.js';
import type { RunControl } from '../../explorer/contract/request.js';
import type { CheckSettings } from '../config/config.js';

export interface CheckOptions extends CheckSettings, RunControl {
  /** A bundled target's name, or the path or `file:` URL of a target's file or folder. */
  readonly target: string | URL;
  /** The least severity that fails the check. Default: `warning`. */
  readonly failOn?: Severity;
  /** A file of accepted findings. */
  readonly baseline?: string;
  /** The folder that relative paths start from. Default: the working directory. */
  readonly cwd?: string;
}

/** The report, with the verdict that the command gives as its exit code. */
export interface CheckResult extends Report {
  readonly failOn: Severity;
  /** False if a finding fails the check, or if it was interrupted. */
  readonly passed: boolean;
}
