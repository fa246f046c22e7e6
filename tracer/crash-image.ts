import { type CrashPoint, type KeptWords, WHOLE } from './crash-point.js';
import { isStore, LINE_BYTES } from './events.js';
import type { Persistency } from './persistency.js';
import type { Timeline } from './timeline.js';
import { cellCount, firstCell } from './trace.js';

const CELLS_PER_LINE = LINE_BYTES / 4;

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
}

function scramble(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** Turns a timeline's memory into crash images and back, touching only the lines that a crash affects. */
export class CrashImages {
  private readonly memoryBytes: Uint8Array;
  private readonly alteredLines: number[] = [];
  private savedCells = new Int32Array(64 * CELLS_PER_LINE);
  /** The hash of memory at `hashedTime`, relative to the time of the first one asked for. */
  private readonly hashSoFar = new MemoryHash();
  private hashedTime = -1;

  constructor(
    readonly model: Persistency,
    readonly timeline: Timeline,
  ) {
    this.memoryBytes = new Uint8Array(timeline.memory.buffer);
  }

  /** Puts an image in memory. `hide` must follow before anything else moves the timeline. */
  show(point: CrashPoint, kept: KeptWords): void {
    const { model } = this;
    this.timeline.seek(point.time);
    const damaged = new Map<number, number>();
    let oldest = -1;
    for (let slot = 0; slot < kept.length; slot++) {
      if (kept[slot] === WHOLE) continue;
      if (oldest < 0) oldest = point.pieces[slot];
      damaged.set(point.pieces[slot], kept[slot]);
    }
    if (oldest < 0) return;
    const lines = new Set<number>();
    for (const piece of damaged.keys()) lines.add(model.line[piece]);
    for (const line of lines) this.saveLine(line);
    // Pieces that are already durable may have overwritten a lost one, so each line is played again from its loss.
    const replayed: number[] = [];
    for (let piece = oldest; piece < model.firstPiece[point.time]; piece++) {
      if (lines.has(model.line[piece])) replayed.push(piece);
    }
    for (let index = replayed.length - 1; index >= 0; index--) this.undo(replayed[index]);
    for (const piece of replayed) this.redo(piece, damaged.get(piece) ?? WHOLE);
  }

  hide(): void {
    const { memory } = this.timeline;
    const { alteredLines, savedCells } = this;
    for (let index = 0; index < alteredLines.length; index++) {
      const first = alteredLines[index] * CELLS_PER_LINE;
      for (let cell = 0; cell < CELLS_PER_LINE; cell++)
        memory[first + cell] = savedCells[index * CELLS_PER_LINE + cell];
    }
    alteredLines.length = 0;
  }

  /** Equal for equal images of this trace, at whatever point they arise. Of the image on show. */
  hash(): number {
    const { memory } = this.timeline;
    this.hashUpTo(this.timeline.time);
    const hash = new MemoryHash();
    hash.low = this.hashSoFar.low;
    hash.high = this.hashSoFar.high;
    for (let index = 0; index < this.alteredLines.length; index++) {
      const first = this.alteredLines[index] * CELLS_PER_LINE;
      for (let cell = 0; cell < CELLS_PER_LINE; cell++) {
        hash.replace(first + cell, this.savedCells[index * CELLS_PER_LINE + cell], memory[first + cell]);
      }
    }
    return (hash.high >>> 11) * 2 ** 32 + (hash.low >>> 0);
  }

  private hashUpTo(time: number): void {
    if (this.hashedTime < 0) this.hashedTime = time;
    for (let event = this.hashedTime; event < time; event++) this.hashStore(event, true);
    for (let event = time; event < this.hashedTime; event++) this.hashStore(event, false);
    this.hashedTime = time;
  }

  private hashStore(event: number, forwards: boolean): void {
    const { trace } = this.model;
    if (!isStore(trace.kind[event])) return;
    const first = firstCell(trace.address[event]);
    const count = cellCount(trace.address[event], trace.length[event]);
    const from = trace.values[event] + (forwards ? 0 : count);
    const to = trace.values[event] + (forwards ? count : 0);
    for (let index = 0; index < count; index++) {
      this.hashSoFar.replace(first + index, trace.cells[from + index], trace.cells[to + index]);
    }
  }

  private saveLine(line: number): void {
    const at = this.alteredLines.length * CELLS_PER_LINE;
    if (at === this.savedCells.length) {
      const larger = new Int32Array(2 * at);
      larger.set(this.savedCells);
      this.savedCells = larger;
    }
    const { memory } = this.timeline;
    for (let cell = 0; cell < CELLS_PER_LINE; cell++) this.savedCells[at + cell] = memory[line * CELLS_PER_LINE + cell];
    this.alteredLines.push(line);
  }

  private undo(piece: number): void {
    this.putWords(piece, this.model.wordsOf(piece), this.model.trace.oldCellShift(this.model.store[piece]));
  }

  private redo(piece: number, keptWords: number): void {
    const { model } = this;
    const { trace } = model;
    const store = model.store[piece];
    const words = keptWords & model.wordsOf(piece);
    const shift = trace.newCellShift(store);
    const isWholeWords = ((trace.address[store] | trace.length[store]) & 7) === 0;
    // A cached word reaches memory with all earlier stores to it. A non-temporal store brings only its own bytes.
    if (isWholeWords || model.isCached(piece)) {
      this.putWords(piece, words, shift);
      return;
    }
    const lineStart = model.line[piece] * LINE_BYTES;
    const end = Math.min(trace.end(store), lineStart + LINE_BYTES);
    for (let address = Math.max(trace.address[store], lineStart); address < end; address++) {
      if (words & (1 << ((address >>> 3) & 7))) this.memoryBytes[address] = trace.cellBytes[shift * 4 + address];
    }
  }

  private putWords(piece: number, words: number, shift: number): void {
    const { memory } = this.timeline;
    const { cells } = this.model.trace;
    for (let rest = words, cell = this.model.line[piece] * CELLS_PER_LINE; rest !== 0; rest >>>= 1, cell += 2) {
      if ((rest & 1) === 0) continue;
      memory[cell] = cells[shift + cell];
      memory[cell + 1] = cells[shift + cell + 1];
    }
  }
}
