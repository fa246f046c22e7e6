import type { Step } from '../command/steps.js';

export interface UnseenWrite {
  readonly offset: number;
  /** Those of its step, which are zeros until the run has ended. */
  readonly bytes: Uint8Array;
}

function rangeOf(step: Step): [start: number, end: number] | undefined {
  if (step.kind === 'write') return [step.offset, step.offset + step.bytes.length];
  if (step.kind === 'truncate') return [step.size, Number.POSITIVE_INFINITY];
  return step.kind === 'allocate' && step.zeroes ? [step.offset, step.offset + step.length] : undefined;
}

/** Copies whose source was gone before it could be read. Their bytes are taken from the file, if it has them at the end. */
export class UnseenBytes {
  readonly byInode: Map<number, UnseenWrite[]> = new Map();

  add(inode: number, write: UnseenWrite): void {
    const writes = this.byInode.get(inode) ?? [];
    writes.push(write);
    this.byInode.set(inode, writes);
  }

  /** Whether a step takes some of them out of their file. */
  areLostTo(step: Step & { inode: number }): boolean {
    const writes = this.byInode.get(step.inode);
    const range = writes && rangeOf(step);
    return !!range && writes.some(({ offset, bytes }) => offset < range[1] && range[0] < offset + bytes.length);
  }
}
