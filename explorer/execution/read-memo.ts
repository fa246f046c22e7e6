import { Hash53 } from '../../tracer/hash.js';
import type { Fingerprint } from '../../tracer/model.js';
import { type ReadLog, valueAt } from '../../tracer/read-log.js';
import { addHits, BranchWatch } from './branch-watch.js';
import { type Known, keyOf } from './image-memo.js';

/** A stretch of reads that some runs share. It ends where they do, or with the place whose value parts them. */
interface Stretch {
  /** Pairs of a place and its value. */
  reads: Int32Array;
  end: Known | { readonly place: number; readonly next: Map<number, Stretch> };
}

/** In numbers of 4 bytes. All is forgotten when they are used up. */
const CAPACITY = 2 ** 23;
const SIZE_OF_AN_ENTRY = 2 ** 7;
const SIZE_OF_A_STATE = 2 ** 13;

/**
 * What checks gave on mounted systems, by what they read. Most images of an operation differ only in bytes that nothing leads
 * to, such as a retired log or half a new node, and a check that never reads those runs on one as it does on the other.
 */
export class ReadMemo {
  private readonly trees = new Map<number, Stretch>();
  private readonly hash = new Hash53();
  private size = 0;
  /** What the system held outside memory when the log was opened. */
  private held: Fingerprint | undefined;

  constructor(
    private readonly hits: Int32Array,
    private readonly log: ReadLog | undefined,
  ) {}

  /** Follows the reads of a system that has just been mounted. `heldBy` tells what it holds, and reads its windows. */
  follow(heldBy: () => Fingerprint | undefined): Fingerprint | undefined {
    this.log?.open();
    this.held = heldBy();
    if (!this.held) this.stop();
    return this.held;
  }

  stop(): void {
    this.log?.close();
  }

  /** As `ImageMemo.recall`. `inputs` must also tell what has been done to the system since its mount. */
  recall<Result>(inputs: () => string, check: () => Result, isKept: (result: Result) => boolean): Result {
    return this.recallSized(inputs, check, (result) => (isKept(result) ? 0 : undefined));
  }

  recallState<Result>(inputs: () => string, check: () => Result, isKept: (result: Result) => boolean): Result {
    return this.recallSized(inputs, check, (result) => (isKept(result) ? SIZE_OF_A_STATE : undefined));
  }

  /** A result that has no size is not kept. */
  recallSized<Result>(
    inputs: () => string,
    check: () => Result,
    sizeOf: (result: Result) => number | undefined,
  ): Result {
    const { log, held } = this;
    if (!log?.isOpen || !held) return check();
    const key = keyOf(this.hash, held, inputs());
    const known = find(this.trees.get(key), log);
    if (known) {
      addHits(this.hits, known.taken);
      return known.result as Result;
    }
    const watch = new BranchWatch(this.hits);
    const result = check();
    const size = log.isOpen ? sizeOf(result) : undefined;
    if (size === undefined) return result;
    if (this.size > CAPACITY) {
      this.trees.clear();
      this.size = 0;
    }
    this.size += SIZE_OF_AN_ENTRY + size + this.insert(key, log, { result, taken: watch.taken() });
    return result;
  }

  /** Gives how many numbers it has added. */
  private insert(key: number, { entries, length }: ReadLog, known: Known): number {
    let at = 0;
    let [branches, choice] = [this.trees, key];
    for (let stretch = branches.get(choice); stretch; stretch = branches.get(choice)) {
      const { reads } = stretch;
      let same = 0;
      while (same < reads.length && at + same < length && reads[same] === entries[at + same]) same++;
      // Two runs that have met the same values read the same place next, unless the target is not deterministic.
      if (same < reads.length && same % 2 === 0) return 0;
      if (same < reads.length) split(stretch, same - 1);
      at += stretch.reads.length;
      if (!('place' in stretch.end) || at >= length || entries[at] !== stretch.end.place) return 0;
      [branches, choice] = [stretch.end.next, entries[at + 1]];
      at += 2;
    }
    branches.set(choice, { reads: entries.slice(at, length), end: known });
    return length - at;
  }
}

function split(stretch: Stretch, at: number): void {
  const { reads, end } = stretch;
  stretch.reads = reads.subarray(0, at);
  stretch.end = { place: reads[at], next: new Map([[reads[at + 1], { reads: reads.subarray(at + 2), end }]]) };
}

/** What the system has read already may have been overwritten since, so that is taken from the log, and the rest from memory. */
function find(tree: Stretch | undefined, { entries, length, memory }: ReadLog): Known | undefined {
  let at = 0;
  for (let stretch = tree; stretch; ) {
    const { reads, end } = stretch;
    let index = 0;
    for (; index < reads.length && at < length; index++, at++) if (reads[index] !== entries[at]) return undefined;
    for (; index < reads.length; index += 2) if (valueAt(memory, reads[index]) !== reads[index + 1]) return undefined;
    if (!('place' in end)) return at < length ? undefined : end;
    if (at < length && entries[at] !== end.place) return undefined;
    stretch = end.next.get(at < length ? entries[at + 1] : valueAt(memory, end.place));
    at += 2;
  }
  return undefined;
}
