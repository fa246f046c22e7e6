import { InputError } from './input-error.js';
import { declareMechanism, type Mechanism } from './mechanism.js';

export interface SyncThenPublishOptions {
  readonly name: string;
  /** Whether recovery ignores a file until it is published. `path` is from the target's directory. */
  prepares(path: string): boolean;
  /** What publishes such a file: its own rename, or the next write to the manifest with this path. */
  readonly by: 'rename' | { readonly manifest: string };
}

export interface SyncThenPublish extends Mechanism, SyncThenPublishOptions {
  readonly kind: 'sync-then-publish';
}

/** Declares files that are written out of reach and synced, and then published by a rename or by a manifest's record. */
export function syncThenPublish(options: SyncThenPublishOptions): Mechanism {
  const { name, prepares, by } = options;
  if (typeof prepares !== 'function') throw new InputError(`"${name}" needs prepares, a function of a path`);
  if (by !== 'rename' && typeof by?.manifest !== 'string')
    throw new InputError(`"${name}" needs by: 'rename', or by: { manifest: PATH }`);
  return declareMechanism({ ...options, kind: 'sync-then-publish' });
}
