import type { Report, Severity } from '../../explorer/contract/report.js';
import type { Colours } from '../colours.js';

export interface RenderContext {
  readonly failOn: Severity;
  readonly colours: Colours;
  /** The folder that the reports' relative paths start from. */
  readonly cwd: string;
  /** Where this run also saves its JSON report, which `replay` needs. */
  readonly jsonFile?: string;
  /** Whether findings come with their call paths, and the summary with what was not reached. */
  readonly verbose?: boolean;
  /** False leaves out the advice on `replay`, for a reader who is not at the command line. */
  readonly replayable?: boolean;
}

/** Renders the reports of one run, which has one for each target. */
export type Reporter = (reports: readonly Report[], context: RenderContext) => string;
