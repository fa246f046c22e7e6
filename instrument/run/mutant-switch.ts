/** Who ran a piece of code, as bits. */
export const RUN_BY = {
  /** Loading, and the target's declarations. */
  definition: 1,
  mount: 2,
  /** `audit` and `owns`, which judge the system and are no part of it. */
  oracle: 4,
  use: 8,
} as const;

export const COMPARISONS = ['<', '<=', '>', '>='] as const;

/** For each mutant that would have changed something: a bit for the order of magnitude of how often, in any one call. */
export type Effects = Map<number, number>;

/** `comparison` is an index into `COMPARISONS`. The operands may be anything that the target compares. */
function holds(comparison: number, left: number, right: number): boolean {
  if (comparison < 2) return comparison === 0 ? left < right : left <= right;
  return comparison === 2 ? left > right : left >= right;
}

function shifted(bound: number, by: number): number {
  if (typeof bound === 'bigint') return (bound + BigInt(by)) as unknown as number;
  return typeof bound === 'number' ? bound + by : bound;
}

/** What a program built from a mutant schema asks at each mutant. It also notes which mutants would take effect. */
export class MutantSwitch {
  /** The number of the mutant that is on. 0 for none. */
  active = 0;
  /** The clock, in milliseconds, of each call in which the active mutant took effect. */
  readonly affected: Set<number> = new Set();
  /** By the clock of the calls, while `recording`. Loading is always recorded, at 0. */
  private readonly effects = new Map<number, Effects>();
  private readonly runners = new Map<number, number>();
  private recording = false;
  private watching = true;
  private nowMs = 0;
  private runner: number = RUN_BY.definition;
  private counts = new Int32Array(0);
  private noted = new Uint8Array(0);
  private readonly counted: number[] = [];

  /** Starts or ends a recording, and forgets all that was noted. */
  reset(recording: boolean): void {
    this.settle();
    this.recording = recording;
    this.affected.clear();
    this.effects.clear();
    this.runners.clear();
    this.noted.fill(0);
  }

  enter(nowMs: number): void {
    if (this.counted.length > 0) this.settle();
    this.nowMs = nowMs;
    this.runner = nowMs === 0 ? RUN_BY.definition : RUN_BY.use;
    this.watching = this.recording || nowMs === 0;
  }

  within<Result>(runner: number, action: () => Result): Result {
    const outer = this.runner;
    this.runner = runner;
    try {
      return action();
    } finally {
      this.runner = outer;
    }
  }

  /** Removes and gives the effects of the calls whose clock is wanted. */
  takeEffects(isWanted: (nowMs: number) => boolean): Effects {
    this.settle();
    const taken: Effects = new Map();
    for (const [nowMs, effects] of this.effects) {
      if (!isWanted(nowMs)) continue;
      for (const [number, sizes] of effects) taken.set(number, (taken.get(number) ?? 0) | sizes);
      this.effects.delete(nowMs);
    }
    return taken;
  }

  /** Each mutant whose code ran, whether or not it would have changed anything, with its `RUN_BY` bits. */
  get reached(): [number, number][] {
    return [...this.runners];
  }

  /** For a mutant that changes something whenever its code runs. */
  isOn(number: number): boolean {
    return (this.watching || this.active === number) && this.note(number, true);
  }

  test(number: number, condition: unknown): unknown {
    return this.isOn(number) ? !condition : condition;
  }

  /** What an `await` is to wait for. */
  awaited(number: number, promise: unknown): unknown {
    return this.isOn(number) ? undefined : promise;
  }

  /** Whether to leave a loop that has run so many rounds. */
  cuts(number: number, rounds: number): boolean {
    return rounds < 2 && (this.watching || this.active === number) && this.note(number, rounds === 1);
  }

  /** Mutant `number` adds 1 to the right side, and the next takes 1 from it. */
  compare(number: number, comparison: number, left: number, right: number): boolean {
    const result = holds(comparison, left, right);
    if (!this.watching && this.active !== number && this.active !== number + 1) return result;
    const raised = this.note(number, holds(comparison, left, shifted(right, 1)) !== result);
    const lowered = this.note(number + 1, holds(comparison, left, shifted(right, -1)) !== result);
    return raised || lowered ? !result : result;
  }

  /** True if the mutant is on and makes a difference here. */
  private note(number: number, differs: boolean): boolean {
    if (this.watching) {
      if (number >= this.counts.length) this.grow(2 * number);
      if ((this.noted[number] & this.runner) === 0) {
        this.noted[number] |= this.runner;
        this.runners.set(number, this.noted[number]);
      }
      if (differs && this.counts[number]++ === 0) this.counted.push(number);
    }
    if (!differs || this.active !== number) return false;
    this.affected.add(this.nowMs);
    return true;
  }

  private grow(length: number): void {
    const { counts, noted } = this;
    this.counts = new Int32Array(length);
    this.counts.set(counts);
    this.noted = new Uint8Array(length);
    this.noted.set(noted);
  }

  private settle(): void {
    const effects: Effects = this.effects.get(this.nowMs) ?? new Map();
    this.effects.set(this.nowMs, effects);
    for (const number of this.counted) {
      const size = 1 << Math.min(3, 31 - Math.clz32(this.counts[number]));
      effects.set(number, (effects.get(number) ?? 0) | size);
      this.counts[number] = 0;
    }
    this.counted.length = 0;
  }
}
