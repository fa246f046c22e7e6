import { createRequire } from 'node:module';
import type { CheckRequest } from '../../contract/request.js';
import type { JobKind, Jobs } from '../jobs/job.js';

/** What a worker needs to set up the same run from its own copy of the target, and to tell that it has. */
export interface QueuedRun {
  readonly version: string;
  readonly digest: string;
  readonly request: CheckRequest;
}

export interface QueuedJob {
  readonly run: QueuedRun;
  readonly kind: JobKind;
  readonly input: Jobs[JobKind]['input'];
}

/** An error is a result too: the job is done, and doing it again would give the same. */
export type QueuedReply = { readonly output: unknown } | { readonly error: string };

export function ownVersion(): string {
  return (createRequire(import.meta.url)('afterimage/package.json') as { version: string }).version;
}
