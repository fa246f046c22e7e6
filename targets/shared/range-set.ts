/** From `low` up to, but not including, `high`. */
export interface Span {
  low: number;
  high: number;
}

/** A set of integers kept as sorted runs, so that its cost follows fragmentation and not the size of the device. */
export class RangeSet {
  /** Starts and exclusive ends in turn. No two runs touch. */
  private readonly bounds: number[] = [];
  private members = 0;

  get size(): number {
    return this.members;
  }

  get runCount(): number {
    return this.bounds.length / 2;
  }

  /** Of a set that is not empty. */
  get least(): number {
    return this.bounds[0];
  }

  /** Of a set that is not empty. */
  get greatest(): number {
    return this.bounds[this.bounds.length - 1] - 1;
  }

  /** How many bounds are at or below `value`, which is odd just if it is a member. */
  private rank(value: number): number {
    let low = 0;
    let high = this.bounds.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.bounds[middle] <= value) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Flips a span that lies wholly within one run or one gap. */
  private flip(rank: number, start: number, end: number): void {
    const { bounds } = this;
    const touchesBefore = rank > 0 && bounds[rank - 1] === start;
    const touchesAfter = rank < bounds.length && bounds[rank] === end;
    if (touchesBefore && touchesAfter) bounds.splice(rank - 1, 2);
    else if (touchesBefore) bounds[rank - 1] = end;
    else if (touchesAfter) bounds[rank] = start;
    else if (rank === bounds.length) bounds.push(start, end);
    else bounds.splice(rank, 0, start, end);
  }

  has(start: number, count = 1): boolean {
    const rank = this.rank(start);
    return rank % 2 === 1 && start + count <= this.bounds[rank];
  }

  /** Returns false, and changes nothing, if any of them is a member already. */
  add(start: number, count = 1): boolean {
    const rank = this.rank(start);
    if (rank % 2 === 1 || (rank < this.bounds.length && start + count > this.bounds[rank])) return false;
    this.flip(rank, start, start + count);
    this.members += count;
    return true;
  }

  /** Returns false, and changes nothing, unless all of them are members. */
  delete(start: number, count = 1): boolean {
    if (!this.has(start, count)) return false;
    this.flip(this.rank(start), start, start + count);
    this.members -= count;
    return true;
  }

  /** The least integer from `value` up that is not a member. */
  firstAbsent(value: number): number {
    const rank = this.rank(value);
    return rank % 2 === 1 ? this.bounds[rank] : value;
  }

  /** The start of the first run of at least `count` members. */
  firstRun(count: number): number | undefined {
    const { bounds } = this;
    for (let index = 0; index < bounds.length; index += 2) {
      if (bounds[index + 1] - bounds[index] >= count) return bounds[index];
    }
    return undefined;
  }

  forEachRun(visit: (start: number, end: number) => void): void {
    for (let index = 0; index < this.bounds.length; index += 2) visit(this.bounds[index], this.bounds[index + 1]);
  }

  spans(): Span[] {
    const spans: Span[] = [];
    this.forEachRun((low, high) => spans.push({ low, high }));
    return spans;
  }

  equals(other: RangeSet): boolean {
    return this.runCount === other.runCount && this.bounds.every((bound, index) => bound === other.bounds[index]);
  }
}
