import { grown } from '../../tracer/columns.js';
import type { CrashPoint, Plan } from '../../tracer/crash-point.js';

export interface PlannedState extends Plan {
  readonly returned: boolean;
  readonly hash: number;
  /** The stores for which 2CP chose this image. */
  readonly chosen: number[];
  readonly isOwnPlan: boolean;
}

/** What a row holds. A hash is kept in two halves, and `CHOSEN` is where the list of its chosen stores ends, or 0. */
const [LOW, HIGH, TIME, KEPT_START, KEPT_END, IS_OWN_PLAN, CHOSEN, ROW] = [0, 1, 2, 3, 4, 5, 6, 7];

/**
 * Distinct crash states, in typed arrays. A long operation has millions, and as objects they would make each garbage
 * collection dearer, so a state becomes one only when its turn comes.
 */
export class StateTable implements Iterable<PlannedState> {
  length = 0;
  private rows: Int32Array = new Int32Array(16);
  private masks: Uint8Array = new Uint8Array(64);
  private masksUsed = 0;
  /** Linked lists: a store, and then where the one before it ends. */
  private links: Int32Array = new Int32Array(16);
  private linksUsed = 0;
  /** Open addressing, two cells to a slot: a hash's low half, and its row's number plus one. */
  private slots: Int32Array = new Int32Array(16);

  /** A crash at `end` comes after the return, and is distinct from an equal image before it. */
  constructor(
    private readonly pointAt: (time: number) => CrashPoint,
    private readonly end: number,
  ) {}

  add({ point, kept }: Plan, hash: number, chosen: number | undefined, isOwnPlan: boolean): void {
    const low = hash | 0;
    const high = Math.floor(hash / 2 ** 32);
    const slot = this.slotOf(low, high, point.time === this.end);
    let row = (this.slots[slot + 1] - 1) * ROW;
    if (row < 0) {
      row = this.length++ * ROW;
      if (row + ROW > this.rows.length) this.rows = grown(this.rows, 4 * (row + ROW));
      const start = this.masksUsed;
      this.masksUsed += kept.length;
      if (this.masksUsed > this.masks.length) this.masks = grown(this.masks, 2 * this.masksUsed);
      this.masks.set(kept, start);
      const { rows } = this;
      rows[row + LOW] = low;
      rows[row + HIGH] = high;
      rows[row + TIME] = point.time;
      rows[row + KEPT_START] = start;
      rows[row + KEPT_END] = this.masksUsed;
      rows[row + IS_OWN_PLAN] = Number(isOwnPlan);
      this.slots[slot] = low;
      this.slots[slot + 1] = this.length;
      if (4 * this.length > this.slots.length) this.rehash();
    }
    if (chosen !== undefined) this.choose(row, chosen);
  }

  /** The slot that has this state, or else the empty one where it belongs. */
  private slotOf(low: number, high: number, returned: boolean): number {
    const { slots, rows } = this;
    const mask = slots.length - 2;
    for (let slot = (low << 1) & mask; ; slot = (slot + 2) & mask) {
      const row = (slots[slot + 1] - 1) * ROW;
      if (row < 0) return slot;
      if (slots[slot] === low && rows[row + HIGH] === high && (rows[row + TIME] === this.end) === returned) return slot;
    }
  }

  private rehash(): void {
    const old = this.slots;
    const slots = new Int32Array(4 * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }

  private choose(row: number, store: number): void {
    const last = this.rows[row + CHOSEN];
    for (let link = last; link !== 0; link = this.links[link - 1]) if (this.links[link - 2] === store) return;
    if (this.linksUsed === this.links.length) this.links = grown(this.links, 4 * this.linksUsed);
    this.links[this.linksUsed++] = store;
    this.links[this.linksUsed++] = last;
    this.rows[row + CHOSEN] = this.linksUsed;
  }

  /** Quickest when they are asked for in order. */
  at(index: number): PlannedState {
    const { rows, links, masks } = this;
    const row = index * ROW;
    const chosen: number[] = [];
    for (let link = rows[row + CHOSEN]; link !== 0; link = links[link - 1]) chosen.push(links[link - 2]);
    return {
      point: this.pointAt(rows[row + TIME]),
      kept: masks.slice(rows[row + KEPT_START], rows[row + KEPT_END]),
      returned: rows[row + TIME] === this.end,
      hash: rows[row + HIGH] * 2 ** 32 + (rows[row + LOW] >>> 0),
      chosen: chosen.reverse(),
      isOwnPlan: rows[row + IS_OWN_PLAN] === 1,
    };
  }

  *[Symbol.iterator](): Generator<PlannedState> {
    for (let index = 0; index < this.length; index++) yield this.at(index);
  }
}
