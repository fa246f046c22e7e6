/** From `low` up to, but not including, `high`. */
export interface Span {
  low: number;
  high: number;
}

/** A set of integers, kept as sorted spans that never touch. */
export class RangeSet {
  readonly spans: Span[] = [];
  size = 0;

  /** The index of the first span that ends after `value`. */
  private indexAfter(value: number): number {
    let low = 0;
    let high = this.spans.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.spans[middle].high > value) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  has(value: number): boolean {
    const index = this.indexAfter(value);
    return index < this.spans.length && this.spans[index].low <= value;
  }

  /** Returns false, and adds nothing, if any of the values is there already. */
  add(low: number, high: number): boolean {
    const { spans } = this;
    const index = this.indexAfter(low);
    const hasNext = index < spans.length;
    if (hasNext && spans[index].low < high) return false;
    const joinsPrevious = index > 0 && spans[index - 1].high === low;
    const joinsNext = hasNext && spans[index].low === high;
    if (joinsPrevious && joinsNext) spans[index - 1].high = spans.splice(index, 1)[0].high;
    else if (joinsPrevious) spans[index - 1].high = high;
    else if (joinsNext) spans[index].low = low;
    else spans.splice(index, 0, { low, high });
    this.size += high - low;
    return true;
  }

  /** Returns false, and removes nothing, unless all of the values are there. */
  remove(low: number, high: number): boolean {
    const { spans } = this;
    const index = this.indexAfter(low);
    if (index === spans.length) return false;
    const span = spans[index];
    if (span.low > low || span.high < high) return false;
    if (span.low === low && span.high === high) spans.splice(index, 1);
    else if (span.low === low) span.low = high;
    else {
      if (span.high > high) spans.splice(index + 1, 0, { low: high, high: span.high });
      span.high = low;
    }
    this.size -= high - low;
    return true;
  }
}
