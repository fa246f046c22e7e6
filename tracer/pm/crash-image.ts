import { type Kept, WHOLE } from '../crash-point.js';
import type { Timeline } from '../model.js';
import type { PmCrashPoint } from './crash-point.js';
import { LINE_BYTES, type Persistency } from './persistency.js';

const CELLS_PER_LINE = LINE_BYTES / 4;

let marks = new Uint8Array(0);

/** A byte for each line, all zero. Whoever sets one must clear it. */
function lineMarks(lines: number): Uint8Array {
  if (marks.length < lines) marks = new Uint8Array(Math.ceil(lines));
  return marks;
}

/** Turns a timeline's memory into crash images and back, touching only the lines that a crash affects. */
export class CrashImages {
  private readonly memoryBytes: Uint8Array;
  private readonly alteredLines: number[] = [];
  private savedCells = new Int32Array(0);

  constructor(
    readonly model: Persistency,
    readonly timeline: Timeline,
  ) {
    this.memoryBytes = new Uint8Array(timeline.memory.buffer);
  }

  /** Puts an image in memory. `hide` must follow before anything else moves the timeline. */
  show(point: PmCrashPoint, kept: Kept): void {
    this.timeline.seek(point.time);
    if (point.isOrderly) this.undoLost(point, kept);
    else this.replayLines(point, kept);
  }

  private undoLost({ pieces, significant }: PmCrashPoint, kept: Kept): void {
    const { model } = this;
    for (let slot = kept.length - 1; slot >= 0; slot--) {
      const lost = significant[slot] & ~kept[slot];
      if (lost === 0) continue;
      const piece = pieces[slot];
      if (this.alteredLines.at(-1) !== model.line[piece]) this.saveLine(model.line[piece]);
      this.putWords(piece, lost, model.trace.oldCellShift(model.store[piece]));
    }
  }

  private replayLines({ pieces, time }: PmCrashPoint, kept: Kept): void {
    const { model, alteredLines } = this;
    const first = kept.findIndex((words) => words !== WHOLE);
    if (first < 0) return;
    const isAltered = lineMarks(this.timeline.memory.length / CELLS_PER_LINE);
    for (let slot = first; slot < kept.length; slot++) {
      const line = model.line[pieces[slot]];
      if (kept[slot] === WHOLE || isAltered[line] === 1) continue;
      isAltered[line] = 1;
      this.saveLine(line);
    }
    // Pieces that are already durable may have overwritten a lost one, so each line is played again from its loss.
    const [oldest, end] = [pieces[first], model.firstPiece[time]];
    for (let piece = end - 1; piece >= oldest; piece--) if (isAltered[model.line[piece]] === 1) this.undo(piece);
    for (let piece = oldest, slot = first; piece < end; piece++) {
      const words = slot < kept.length && pieces[slot] === piece ? kept[slot++] : WHOLE;
      if (words !== 0 && isAltered[model.line[piece]] === 1) this.redo(piece, words);
    }
    for (const line of alteredLines) isAltered[line] = 0;
  }

  hide(): void {
    const { memory } = this.timeline;
    const { alteredLines, savedCells } = this;
    // Backwards, as a line may have been saved more than once.
    for (let index = alteredLines.length - 1; index >= 0; index--) {
      const first = alteredLines[index] * CELLS_PER_LINE;
      for (let cell = 0; cell < CELLS_PER_LINE; cell++)
        memory[first + cell] = savedCells[index * CELLS_PER_LINE + cell];
    }
    alteredLines.length = 0;
  }

  /** Visits each cell that the image on show alters. For a point that is not orderly. */
  forEachAlteredCell(visit: (cell: number, original: number, shown: number) => void): void {
    const { memory } = this.timeline;
    for (let index = 0; index < this.alteredLines.length; index++) {
      const first = this.alteredLines[index] * CELLS_PER_LINE;
      for (let cell = 0; cell < CELLS_PER_LINE; cell++) {
        const original = this.savedCells[index * CELLS_PER_LINE + cell];
        if (original !== memory[first + cell]) visit(first + cell, original, memory[first + cell]);
      }
    }
  }

  private saveLine(line: number): void {
    const at = this.alteredLines.length * CELLS_PER_LINE;
    if (at === this.savedCells.length) {
      const larger = new Int32Array(Math.max(2 * at, 16 * CELLS_PER_LINE));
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
