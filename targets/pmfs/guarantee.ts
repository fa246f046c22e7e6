import type { FileGuarantee, FileOperationInfo } from 'afterimage';

/** Every operation is durable on return, and all are atomic but for writes that overwrite in place. */
export function guaranteeOf({ kind }: FileOperationInfo, overwritesInPlace: boolean): FileGuarantee {
  if (kind === 'write' && overwritesInPlace) return { atomicity: 'metadata', durable: true };
  // Recovery redoes a truncation, that of `open` too, and cannot know when it began.
  if (kind === 'truncate' || kind === 'open') return { atomicity: 'operation', durable: true, times: 'recovery' };
  return { atomicity: 'operation', durable: true };
}
