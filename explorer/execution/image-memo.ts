import { Hash53, sumOfHashes } from '../../tracer/hash.js';
import type { Fingerprint } from '../../tracer/model.js';
import { addHits, type BranchSet, BranchWatch } from './branch-watch.js';

export interface Known {
  readonly result: unknown;
  readonly taken: BranchSet;
}

export function keyOf(hash: Hash53, { memory, folder }: Fingerprint, inputs: string): number {
  hash.reset();
  hash.addWide(memory);
  hash.addWide(folder);
  hash.addText(inputs);
  return hash.value;
}

/** What is used again is kept, and the rest goes after two generations. */
class Generations {
  private young = new Map<number, Known>();
  private old = new Map<number, Known>();

  constructor(private readonly size: number) {}

  find(key: number): Known | undefined {
    const known = this.young.get(key);
    if (known) return known;
    const older = this.old.get(key);
    if (older) this.keep(key, older);
    return older;
  }

  keep(key: number, known: Known): void {
    if (this.young.size === this.size) [this.old, this.young] = [this.young, new Map()];
    this.young.set(key, known);
  }
}

const VERDICTS_PER_GENERATION = 2 ** 15;

/**
 * What checks gave on images that a machine has met. Suites start alike and recoveries end alike, so many images come up
 * again, and a target does on equal memory what it did before. Nothing that a job gives may tell a result that was
 * remembered from one that was computed, or reports would depend on which worker had which job.
 */
export class ImageMemo {
  private readonly verdicts = new Generations(VERDICTS_PER_GENERATION);
  private readonly states: Generations;
  private readonly hash = new Hash53();
  /** What checks are now made on, against the formatted device. Undefined while it is not known. */
  private subject: Fingerprint | undefined;

  /** Results that hold a system's state may be large, so only about `statesKept` of those are. */
  constructor(
    private readonly hits: Int32Array,
    isOn: boolean,
    statesKept: number,
  ) {
    this.states = new Generations(statesKept);
    this.subject = isOn ? { memory: 0, folder: 0 } : undefined;
  }

  get knowsSubject(): boolean {
    return this.subject !== undefined;
  }

  /** What the subject becomes by a change. */
  after(change: Fingerprint | undefined): Fingerprint | undefined {
    const { subject } = this;
    return subject && change && { memory: sumOfHashes(subject.memory, change.memory), folder: change.folder };
  }

  /** Runs `use` while the device differs by `change` from what it was, or in a way that is not known. */
  within<Result>(change: Fingerprint | undefined, use: () => Result): Result {
    return this.having(this.after(change), use);
  }

  /** Runs `use`, whose checks depend on the device only through `subject`, if there is one. */
  about<Result>(subject: Fingerprint | undefined, use: () => Result): Result {
    return subject ? this.having(subject, use) : use();
  }

  /** `inputs` must name all that `check` depends on besides the subject. Only what `isKept` accepts is remembered. */
  recall<Result>(inputs: () => string, check: () => Result, isKept: (result: Result) => boolean): Result {
    return this.recallFrom(this.verdicts, inputs, check, isKept);
  }

  /** The same, for a result that holds a state. */
  recallState<Result>(inputs: () => string, check: () => Result, isKept: (result: Result) => boolean): Result {
    return this.recallFrom(this.states, inputs, check, isKept);
  }

  private having<Result>(subject: Fingerprint | undefined, use: () => Result): Result {
    const outer = this.subject;
    this.subject = subject;
    try {
      return use();
    } finally {
      this.subject = outer;
    }
  }

  private recallFrom<Result>(
    results: Generations,
    inputs: () => string,
    check: () => Result,
    isKept: (result: Result) => boolean,
  ): Result {
    const { subject, hash } = this;
    if (!subject) return check();
    const key = keyOf(hash, subject, inputs());
    const known = results.find(key);
    if (known) {
      addHits(this.hits, known.taken);
      return known.result as Result;
    }
    const watch = new BranchWatch(this.hits);
    const result = check();
    if (isKept(result)) results.keep(key, { result, taken: watch.taken() });
    return result;
  }
}
