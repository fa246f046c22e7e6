import type { Site, SourceFile } from '../tracer/site.js';

/** A target, instrumented and bundled. Plain data, so that it can be cached and sent to workers. */
export interface Program {
  /** Changes whenever any source, patch or instrumenting choice does, but not with the folder's location. */
  readonly digest: string;
  /** The absolute path of the folder that `files` and `sites` are relative to. */
  readonly root: string;
  /** Indexed by site number. */
  readonly sites: readonly Site[];
  /** Every file that was instrumented. */
  readonly files: readonly SourceFile[];
  readonly code: string;
}
