import type { FoundSetup } from '../../explorer/tools/inspect/find-setup.js';
import type { RunTrace } from '../../explorer/tools/inspect/trace-contents.js';

export interface OpenedTrace {
  readonly trace: RunTrace;
  /** Undefined if the target has not been looked for. */
  readonly target?: FoundSetup;
}
