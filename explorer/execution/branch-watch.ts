/** A bit for each branch of a program, 32 to an element. Plain data, so that jobs can carry it. */
export type BranchSet = number[];

const COUNT_CLASSES = 4;

/** Once, twice, a few times, many times. */
function classOf(count: number): number {
  return count <= 2 ? count - 1 : count < 8 ? 2 : 3;
}

export function hasBranch(set: readonly number[], branch: number): boolean {
  return ((set[branch >>> 5] ?? 0) & (1 << branch)) !== 0;
}

function addBranch(set: BranchSet, branch: number): void {
  while (set.length <= branch >>> 5) set.push(0);
  set[branch >>> 5] |= 1 << branch;
}

export function addBranches(set: BranchSet, others: readonly number[] = []): void {
  for (let index = 0; index < others.length; index++) set[index] = (set[index] ?? 0) | others[index];
}

export function addBranchesOf(set: BranchSet, features: readonly number[]): void {
  for (const feature of features) addBranch(set, Math.floor(feature / COUNT_CLASSES));
}

/** Counts each of the branches as taken once more. */
export function addHits(hits: Int32Array, set: readonly number[]): void {
  for (let index = 0; index < set.length; index++) {
    for (let bits = set[index]; bits !== 0; bits &= bits - 1) hits[32 * index + 31 - Math.clz32(bits & -bits)]++;
  }
}

/** Making a typed array costs more than filling it, and every mount is watched. */
const spares: Int32Array[] = [];

/** Tells which branches the target has taken since this was made. It can be asked once. */
export class BranchWatch {
  private readonly start: Int32Array;

  constructor(private readonly hits: Int32Array) {
    const spare = spares.pop();
    this.start = spare?.length === hits.length ? spare : new Int32Array(hits.length);
    this.start.set(hits);
  }

  /** A number for each branch taken, which also says roughly how often. */
  features(): number[] {
    const { hits, start } = this;
    const features: number[] = [];
    for (let branch = 0; branch < hits.length; branch++) {
      const count = (hits[branch] - start[branch]) >>> 0;
      if (count > 0) features.push(branch * COUNT_CLASSES + classOf(count));
    }
    spares.push(start);
    return features;
  }

  taken(): BranchSet {
    const { hits, start } = this;
    const set: BranchSet = [];
    for (let first = 0; first < hits.length; first += 32) {
      const end = Math.min(first + 32, hits.length);
      let bits = 0;
      for (let branch = first; branch < end; branch++) bits |= Number(hits[branch] !== start[branch]) << branch;
      set.push(bits);
    }
    spares.push(start);
    return set;
  }
}
