import { EventKind } from '../events.js';
import { mix } from '../hash.js';
import type { Trace } from '../trace.js';
import { type Change, isNaming, isSync } from './change.js';
import type { DiskView } from './disk.js';

/** A change that an earlier process made, and that the system has not yet written out. */
export interface Carried {
  readonly change: Change;
  readonly callPath: number;
}

/** What a trace starts from. */
export interface Ground {
  /** What a program sees. */
  readonly view: DiskView;
  /** What is durable: `view` without `carried`. */
  readonly durable: DiskView;
  readonly carried: readonly Carried[];
}

export function settled(view: DiskView): Ground {
  return { view, durable: view, carried: [] };
}

const TYPES: readonly Change['type'][] = [
  'write',
  'truncate',
  'chmod',
  'create',
  'link',
  'remove',
  'rename',
  'exchange',
];
const DIGEST_BYTES = 8;
/** Enough bytes of a write to tell whether a second run did the same. */
const SAMPLED_BYTES = 256;

function digestOf(change: Change): number {
  let hash = change.inode;
  if (change.type === 'truncate') return mix(hash, change.size);
  if (change.type === 'chmod') return mix(hash, change.mode);
  if (change.type !== 'write') {
    for (let at = 0; at < change.path.length; at++) hash = mix(hash, change.path.charCodeAt(at));
    return hash;
  }
  const { bytes, offset } = change;
  const step = Math.ceil(bytes.length / SAMPLED_BYTES);
  for (let at = 0; at < bytes.length; at += step) hash = (Math.imul(hash, 31) + bytes[at]) | 0;
  return mix(mix(hash, offset), bytes.length);
}

function replacesSomething(change: Change): boolean {
  if (change.type === 'write') return change.offset < change.oldSize;
  return isNaming(change) && change.orphan !== undefined;
}

const recordings = new WeakMap<Trace, Recording>();

/**
 * The changes behind a trace's events. To the engine a change is a store and a sync is a fence. The store's address is its
 * type, its new value a digest, and its old value says whether it replaced anything.
 */
export class Recording {
  /** By event. A return has none. */
  readonly changes: (Change | undefined)[] = [];

  /** `end` is the tree that the recorded calls act on. `trace` must be empty. */
  constructor(
    readonly trace: Trace,
    readonly start: Ground,
    readonly end: DiskView,
  ) {
    recordings.set(trace, this);
    for (const { change, callPath } of start.carried)
      this.add(isSync(change) ? { ...change, began: trace.count } : change, callPath);
    trace.inherited = trace.count;
  }

  add(change: Change, callPath: number): void {
    const { trace, changes } = this;
    while (changes.length < trace.count) changes.push(undefined);
    changes.push(change);
    if (isSync(change)) {
      trace.append(EventKind.Fence, callPath, 0, 0);
      return;
    }
    const event = trace.append(EventKind.Store, callPath, TYPES.indexOf(change.type) * DIGEST_BYTES, DIGEST_BYTES);
    const at = trace.reserveCells(4);
    trace.values[event] = at;
    trace.cells[at] = Number(replacesSomething(change));
    trace.cells[at + 1] = 0;
    trace.cells[at + 2] = digestOf(change);
    trace.cells[at + 3] = 1;
  }
}

export function recordingOf(trace: Trace): Recording {
  const recording = recordings.get(trace);
  if (!recording) throw new Error('the trace was not recorded on a disk');
  return recording;
}
