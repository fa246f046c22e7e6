import { Hash53, sumOfHashes } from '../../tracer/hash.js';
import { addHits, type BranchSet, BranchWatch } from './branch-watch.js';

interface Known {
  readonly result: unknown;
  readonly taken: BranchSet;
}

/**
 * What checks gave on images that a machine has met. Suites start alike and recoveries end alike, so many images come up
 * again, and a target does on equal memory what it did before. Nothing that a job gives may tell a result that was
 * remembered from one that was computed, or reports would depend on which worker had which job.
 */
export class ImageMemo {
  private young = new Map<number, Known>();
  private old = new Map<number, Known>();
  private readonly hash = new Hash53();
  /** The hash of memory, against the formatted device. Undefined while it is not known. */
  private image: number | undefined;

  /** Two generations of results are kept, each of `generation`. */
  constructor(
    private readonly hits: Int32Array,
    readonly isOn: boolean,
    private readonly generation: number,
  ) {
    this.image = isOn ? 0 : undefined;
  }

  /** Runs `use` while memory differs by `change` from what it was, or in a way that is not known. */
  within<Result>(change: number | undefined, use: () => Result): Result {
    const outer = this.image;
    this.image = outer === undefined || change === undefined ? undefined : sumOfHashes(outer, change);
    try {
      return use();
    } finally {
      this.image = outer;
    }
  }

  /** `inputs` must name all that `check` depends on besides the image. Only what `isKept` accepts is remembered. */
  recall<Result>(inputs: () => string, check: () => Result, isKept: (result: Result) => boolean): Result {
    if (this.image === undefined) return check();
    const text = inputs();
    this.hash.reset().add(this.image | 0);
    this.hash.add(Math.floor(this.image / 2 ** 32));
    this.hash.addText(text);
    const key = this.hash.value;
    const known = this.young.get(key) ?? this.old.get(key);
    if (known) {
      addHits(this.hits, known.taken);
      this.keep(key, known);
      return known.result as Result;
    }
    const watch = new BranchWatch(this.hits);
    const result = check();
    if (isKept(result)) this.keep(key, { result, taken: watch.taken() });
    return result;
  }

  private keep(key: number, known: Known): void {
    if (this.young.size === this.generation) [this.old, this.young] = [this.young, new Map()];
    this.young.set(key, known);
  }
}
