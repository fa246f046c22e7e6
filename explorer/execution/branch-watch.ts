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
  for (const [index, bits] of others.entries()) set[index] = (set[index] ?? 0) | bits;
}

export function addBranchesOf(set: BranchSet, features: readonly number[]): void {
  for (const feature of features) addBranch(set, Math.floor(feature / COUNT_CLASSES));
}

/** Tells which branches the target has taken since this was made. */
export class BranchWatch {
  private readonly start: Int32Array;

  constructor(private readonly hits: Int32Array) {
    this.start = hits.slice();
  }

  /** A number for each branch taken, which also says roughly how often. */
  features(): number[] {
    const { hits, start } = this;
    const features: number[] = [];
    for (let branch = 0; branch < hits.length; branch++) {
      const count = (hits[branch] - start[branch]) >>> 0;
      if (count > 0) features.push(branch * COUNT_CLASSES + classOf(count));
    }
    return features;
  }
}
