import type { Pm } from 'afterimage';

export const SLOTS_PER_WORD = 32;
export const WORD_BYTES = 4;

export function wordIndexOf(slot: number): number {
  return Math.floor(slot / SLOTS_PER_WORD);
}

export function bitOf(slot: number): number {
  return 1 << (slot % SLOTS_PER_WORD);
}

/** A bitmap allocator in DRAM for numbered things, such as blocks or inodes. It hands out the lowest free numbers. */
export class SlotPool {
  /** Words past the last one in use are left out, so that a mount costs as much as the system holds. */
  private readonly words: number[] = [];
  private usedCount = 0;

  /** It has the numbers from `first` up to `end`. `what` names one of them in messages. */
  constructor(
    private readonly what: string,
    readonly first: number,
    readonly end: number,
  ) {}

  get freeCount(): number {
    return this.end - this.first - this.usedCount;
  }

  /** Claims what a persistent bitmap of 32-bit words marks. */
  load(pm: Pm, bitmap: number): this {
    for (let index = 0; index * SLOTS_PER_WORD < this.end; index++) {
      for (let word = pm.readU32(bitmap + index * WORD_BYTES); word !== 0; word &= word - 1) {
        this.claim(index * SLOTS_PER_WORD + 31 - Math.clz32(word & -word));
      }
    }
    return this;
  }

  has(slot: number): boolean {
    const index = wordIndexOf(slot);
    return index < this.words.length && (this.words[index] & bitOf(slot)) !== 0;
  }

  claim(slot: number): void {
    if (!Number.isInteger(slot) || slot < this.first || slot >= this.end)
      throw new Error(`there is no ${this.what} ${slot}`);
    if (this.has(slot)) throw new Error(`${this.what} ${slot} has two owners`);
    while (this.words.length <= wordIndexOf(slot)) this.words.push(0);
    this.words[wordIndexOf(slot)] |= bitOf(slot);
    this.usedCount++;
  }

  /** The first of `count` consecutive numbers, now in use, or undefined if no such run is free. */
  take(count = 1): number | undefined {
    for (let slot = this.first, run = 0; slot < this.end; slot++) {
      const index = wordIndexOf(slot);
      const fromHere = index < this.words.length ? this.words[index] >>> (slot % SLOTS_PER_WORD) : 0;
      if (fromHere & 1) {
        // Past all the used ones that follow in this word.
        slot += fromHere === 0xffffffff ? SLOTS_PER_WORD - 1 : 30 - Math.clz32(~fromHere & (fromHere + 1));
        run = 0;
      } else run++;
      if (run < count) continue;
      for (let taken = slot - count + 1; taken <= slot; taken++) this.claim(taken);
      return slot - count + 1;
    }
    return undefined;
  }

  free(slot: number): void {
    if (!this.has(slot)) throw new Error(`${this.what} ${slot} is freed, but is not in use`);
    this.words[wordIndexOf(slot)] &= ~bitOf(slot);
    this.usedCount--;
  }

  /** The numbers in use here, in order, apart from those in use in `other`. */
  used(other?: SlotPool): number[] {
    const slots: number[] = [];
    for (let index = 0; index < this.words.length; index++) {
      for (let word = this.words[index] & ~(other?.words[index] ?? 0); word !== 0; word &= word - 1) {
        slots.push(index * SLOTS_PER_WORD + 31 - Math.clz32(word & -word));
      }
    }
    return slots;
  }

  /** Throws unless all that `reachable` has is allocated here. */
  requireAllocated(reachable: SlotPool): void {
    const [dangling] = reachable.used(this);
    if (dangling !== undefined) throw new Error(`${this.what} ${dangling} is in use, but is marked free`);
  }

  /** Throws unless just what `reachable` has is allocated here. */
  requireExactly(reachable: SlotPool): void {
    this.requireAllocated(reachable);
    const [leaked] = this.used(reachable);
    if (leaked !== undefined) throw new Error(`${this.what} ${leaked} is allocated, but nothing uses it`);
  }
}
