import { isStore } from '../events.js';
import { hashOfSums } from '../hash.js';
import type { Fingerprint, Images } from '../model.js';
import { cellCount, firstCell, type Trace } from '../trace.js';
import type { CrashImages } from './crash-image.js';
import type { PmCrashPoint, PmPlan } from './crash-point.js';

/** A sum over cells, so that it follows a change of memory at the cost of the change. */
class MemoryHash {
  low = 0;
  high = 0;

  replace(cell: number, oldValue: number, newValue: number): void {
    if (oldValue === newValue) return;
    const lowSalt = Math.imul(cell + 1, 0x9e3779b1);
    const highSalt = Math.imul(cell ^ 0x5bd1e995, 0x7feb352d);
    this.low = (this.low + scramble(newValue ^ lowSalt) - scramble(oldValue ^ lowSalt)) | 0;
    this.high = (this.high + scramble(scramble(newValue) + highSalt) - scramble(scramble(oldValue) + highSalt)) | 0;
  }

  pass(trace: Trace, event: number, forwards: boolean): void {
    if (!isStore(trace.kind[event])) return;
    const first = firstCell(trace.address[event]);
    const count = cellCount(trace.address[event], trace.length[event]);
    const from = trace.values[event] + (forwards ? 0 : count);
    const to = trace.values[event] + (forwards ? count : 0);
    const { cells } = trace;
    for (let index = 0; index < count; index++) {
      if (cells[from + index] !== cells[to + index])
        this.replace(first + index, cells[from + index], cells[to + index]);
    }
  }
}

function scramble(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

export function changeOf(trace: Trace): number {
  const hash = new MemoryHash();
  for (let event = trace.inherited; event < trace.count; event++) hash.pass(trace, event, true);
  return hashOfSums(hash.high, hash.low);
}

/** The images of one trace. Most of their hashes need none to be built. */
export class PmImages implements Images {
  /** Of memory at `time`, against the trace's start. */
  private readonly soFar = new MemoryHash();
  private time = 0;
  private readonly scratch = new MemoryHash();
  /** For each slot of `lossesAt`, both halves of what losing it whole adds. */
  private losses = new Int32Array(16);
  private lossesAt: PmCrashPoint | undefined;

  constructor(private readonly images: CrashImages) {}

  with<Result>({ point, kept }: PmPlan, use: () => Result): Result {
    this.images.show(point, kept);
    try {
      return use();
    } finally {
      this.images.hide();
    }
  }

  hashOf({ point, kept }: PmPlan): number {
    this.moveTo(point.time);
    if (point.isOrderly && this.lossesAt !== point) this.weighLosses(point);
    const { scratch: hash, losses } = this;
    hash.low = this.soFar.low;
    hash.high = this.soFar.high;
    if (point.isOrderly) {
      for (let slot = 0; slot < kept.length; slot++) {
        const lost = point.significant[slot] & ~kept[slot];
        if (lost !== point.significant[slot]) this.undoWords(point.pieces[slot], lost);
        else {
          hash.low = (hash.low + losses[2 * slot]) | 0;
          hash.high = (hash.high + losses[2 * slot + 1]) | 0;
        }
      }
    } else {
      this.images.show(point, kept);
      this.images.forEachAlteredCell((cell, original, shown) => hash.replace(cell, original, shown));
      this.images.hide();
    }
    return hashOfSums(hash.high, hash.low);
  }

  fingerprintOf(plan: PmPlan & { readonly hash?: number }): Fingerprint {
    return { memory: plan.hash || this.hashOf(plan), folder: 0 };
  }

  private weighLosses(point: PmCrashPoint): void {
    const { scratch } = this;
    if (this.losses.length < 2 * point.pieces.length) this.losses = new Int32Array(4 * point.pieces.length);
    for (let slot = 0; slot < point.pieces.length; slot++) {
      scratch.low = 0;
      scratch.high = 0;
      this.undoWords(point.pieces[slot], point.significant[slot]);
      this.losses[2 * slot] = scratch.low;
      this.losses[2 * slot + 1] = scratch.high;
    }
    this.lossesAt = point;
  }

  private undoWords(piece: number, words: number): void {
    if (words === 0) return;
    const { trace, store, line } = this.images.model;
    const oldAt = trace.oldCellShift(store[piece]);
    const newAt = trace.newCellShift(store[piece]);
    for (let rest = words, cell = line[piece] * 16; rest !== 0; rest >>>= 1, cell += 2) {
      if ((rest & 1) === 0) continue;
      this.scratch.replace(cell, trace.cells[newAt + cell], trace.cells[oldAt + cell]);
      this.scratch.replace(cell + 1, trace.cells[newAt + cell + 1], trace.cells[oldAt + cell + 1]);
    }
  }

  private moveTo(time: number): void {
    const { trace } = this.images.model;
    for (let event = this.time; event < time; event++) this.soFar.pass(trace, event, true);
    for (let event = time; event < this.time; event++) this.soFar.pass(trace, event, false);
    this.time = time;
  }
}
