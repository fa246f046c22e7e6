import type { CheckLogRequest } from './request.js';

/** What the checks of all sources that cannot be run again have in common. */
export type LogCheckRequest = Omit<
  CheckLogRequest,
  'log' | 'image' | 'checker' | 'regions' | 'skippedRegions' | 'sources'
>;

/** The names follow the flags of `afterimage check-command`. It has a checker or an observer. */
export interface CheckCommandRequest extends LogCheckRequest {
  readonly checker?: string;
  readonly observe?: string;
  /** Where the recording is saved, if it is. */
  readonly recordingFile?: string;
}
