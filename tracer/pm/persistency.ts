// When each store of a trace becomes durable, on x86 with 64-byte lines. The rules, their sources and
// their limits are in docs/reference/persistency.md, and litmus.test.ts in the explorer pins their outcomes.
//
// The unit is the piece: the part of one store that lies on one line. A piece is in flight at a crash before event
// `time` if its store came earlier and `time <= persistTime`.

import { grown } from '../columns.js';
import { EventKind, isStore } from '../events.js';
import { type Hardware, NEVER } from '../model.js';
import type { Trace } from '../trace.js';

export const LINE_BYTES = 64;
export const WORD_BYTES = 8;
export const NO_PIECE = -1;

/** Reusable: `analyse` costs as much as the trace, whatever the device's size. */
export class Persistency {
  pieceCount = 0;
  store: Int32Array = new Int32Array(1024);
  line: Int32Array = new Int32Array(1024);
  flushTime: Int32Array = new Int32Array(1024);
  persistTime: Int32Array = new Int32Array(1024);
  /** The piece before it on its line, in flight or not. */
  previous: Int32Array = new Int32Array(1024);
  /** For each event and for the trace's end. A store's pieces run up to the next event's first. */
  firstPiece: Int32Array = new Int32Array(1024);
  /** For each flush and fence, 1 if it had nothing to do. */
  idle: Uint8Array = new Uint8Array(1024);

  /** For a cached piece, the cached one before it on its line. */
  previousCached: Int32Array = new Int32Array(1024);
  /** 1 if the next piece on its line came while it was in flight, and either is non-temporal: they land in any order. */
  overtaken: Uint8Array = new Uint8Array(1024);

  /** Pieces that the next fence makes durable. */
  private pending = new Int32Array(1024);
  private pendingCount = 0;
  /** Those of the thread that is not running, once there have been two. */
  private pendingElsewhere: Int32Array | undefined;
  /** For each line, its last piece and its last cached piece, plus one so that fresh memory means none. */
  private readonly latest: Int32Array;

  constructor(
    readonly trace: Trace,
    deviceSize: number,
    readonly hardware: Hardware,
  ) {
    this.latest = new Int32Array(2 * Math.ceil(deviceSize / LINE_BYTES));
  }

  analyse(): this {
    const { trace } = this;
    this.reset();
    const { firstPiece, idle } = this;
    let followsClflush = false;
    let switches = 0;
    let nextSwitch = trace.switches[0] ?? -1;
    for (let event = 0; event < trace.count; event++) {
      if (event === nextSwitch) {
        this.switchThreads();
        nextSwitch = trace.switches[++switches] ?? -1;
      }
      const kind = trace.kind[event];
      firstPiece[event] = this.pieceCount;
      idle[event] = 0;
      if (isStore(kind)) this.addPieces(event, kind === EventKind.Store);
      else if (kind === EventKind.Flush || kind === EventKind.Clflush) {
        if (!this.flushLines(event, kind === EventKind.Clflush)) idle[event] = 1;
        followsClflush ||= kind === EventKind.Clflush;
      } else if (kind !== EventKind.Return) {
        // Programs fence after clflush to wait for it, though the order of stores does not need that.
        if (kind === EventKind.Fence && this.pendingCount === 0 && !followsClflush) idle[event] = 1;
        followsClflush = false;
        this.drain(event);
      }
    }
    firstPiece[trace.count] = this.pieceCount;
    return this;
  }

  /** A fence completes only its own thread's flushes. */
  private switchThreads(): void {
    const resumed = this.pendingElsewhere ?? [];
    this.pendingElsewhere = this.pending.slice(0, this.pendingCount);
    this.pending.set(resumed);
    this.pendingCount = resumed.length;
  }

  private reset(): void {
    this.pendingElsewhere = undefined;
    const { latest, line } = this;
    for (let piece = 0; piece < this.pieceCount; piece++) {
      latest[2 * line[piece]] = 0;
      latest[2 * line[piece] + 1] = 0;
    }
    this.pieceCount = 0;
    this.pendingCount = 0;
    if (this.firstPiece.length <= this.trace.count) {
      this.firstPiece = new Int32Array(2 * this.trace.count);
      this.idle = new Uint8Array(2 * this.trace.count);
    }
  }

  /** A caller that knows how many pieces there will be can save the copies that growing by steps makes. */
  growPieces(needed: number): void {
    const capacity = Math.max(needed, 2 * this.store.length);
    this.store = grown(this.store, capacity);
    this.line = grown(this.line, capacity);
    this.flushTime = grown(this.flushTime, capacity);
    this.persistTime = grown(this.persistTime, capacity);
    this.previous = grown(this.previous, capacity);
    this.previousCached = grown(this.previousCached, capacity);
    this.overtaken = grown(this.overtaken, capacity);
    this.pending = grown(this.pending, capacity);
  }

  private addPieces(event: number, cached: boolean): void {
    const firstLine = this.trace.address[event] >>> 6;
    const lastLine = (this.trace.end(event) - 1) >> 6;
    const needed = this.pieceCount + lastLine - firstLine + 1;
    if (needed > this.store.length) this.growPieces(needed);
    const { latest } = this;
    // Under eADR a cached store is in flight only for a crash right after it, which may still tear it.
    const durableAtOnce = cached && this.hardware.eadr;
    for (let line = firstLine; line <= lastLine; line++) {
      const piece = this.pieceCount++;
      this.store[piece] = event;
      this.line[piece] = line;
      this.flushTime[piece] = cached && !durableAtOnce ? NEVER : event;
      this.persistTime[piece] = durableAtOnce ? event + 1 : NEVER;
      const previous = latest[2 * line] - 1;
      this.previous[piece] = previous;
      this.overtaken[piece] = 0;
      if (previous !== NO_PIECE && this.persistTime[previous] === NEVER && !(cached && this.isCached(previous))) {
        this.overtaken[previous] = 1;
      }
      latest[2 * line] = piece + 1;
      if (cached) {
        this.previousCached[piece] = latest[2 * line + 1] - 1;
        latest[2 * line + 1] = piece + 1;
      } else this.pending[this.pendingCount++] = piece;
    }
  }

  private flushLines(event: number, atOnce: boolean): boolean {
    const { flushTime, persistTime, previousCached, latest } = this;
    // The other thread's flush does not make this one needless.
    const isShared = this.pendingElsewhere !== undefined;
    const awaited = atOnce || isShared ? persistTime : flushTime;
    const lastLine = (this.trace.end(event) - 1) >> 6;
    let useful = false;
    for (let line = this.trace.address[event] >>> 6; line <= lastLine; line++) {
      let piece = latest[2 * line + 1] - 1;
      for (; piece !== NO_PIECE && awaited[piece] === NEVER; piece = previousCached[piece]) {
        if (isShared && !atOnce && this.pending.subarray(0, this.pendingCount).includes(piece)) break;
        useful = true;
        if (flushTime[piece] === NEVER) flushTime[piece] = event;
        if (atOnce) persistTime[piece] = event;
        else this.pending[this.pendingCount++] = piece;
      }
    }
    return useful;
  }

  private drain(event: number): void {
    const { pending, persistTime } = this;
    for (let index = 0; index < this.pendingCount; index++) {
      if (persistTime[pending[index]] === NEVER) persistTime[pending[index]] = event;
    }
    this.pendingCount = 0;
  }

  isCached(piece: number): boolean {
    return this.trace.kind[this.store[piece]] === EventKind.Store;
  }

  /** When the last of a store's lines became durable, or NEVER. */
  persistTimeOf(store: number): number {
    return this.latestOf(this.persistTime, store);
  }

  sendTimeOf(store: number): number {
    return this.latestOf(this.flushTime, store);
  }

  private latestOf(times: Int32Array, store: number): number {
    let latest = 0;
    for (let piece = this.firstPiece[store]; piece < this.firstPiece[store + 1]; piece++) {
      if (times[piece] > latest) latest = times[piece];
    }
    return latest;
  }

  /** Whether no crash can keep any of `later` without all of `earlier`. */
  ordered(earlier: number, later: number): boolean {
    if (earlier >= later) return false;
    const { firstPiece, trace } = this;
    const laterIsOneCachedLine =
      trace.kind[later] === EventKind.Store && firstPiece[later + 1] - firstPiece[later] === 1;
    const sharedLine =
      laterIsOneCachedLine && trace.kind[earlier] === EventKind.Store ? this.line[firstPiece[later]] : -1;
    for (let piece = firstPiece[earlier]; piece < firstPiece[earlier + 1]; piece++) {
      if (this.persistTime[piece] > later && this.line[piece] !== sharedLine) return false;
    }
    return true;
  }

  /** Whether a store lies within one aligned unit that the hardware writes whole. */
  isAtomic(store: number): boolean {
    const { trace } = this;
    const unit = trace.kind[store] === EventKind.Store ? this.hardware.atomicWriteBytes : 8;
    return Math.floor(trace.address[store] / unit) === Math.floor((trace.end(store) - 1) / unit);
  }

  /** A bit for each word of its line that a piece touches. */
  wordsOf(piece: number): number {
    const store = this.store[piece];
    const lineStart = this.line[piece] * LINE_BYTES;
    const first = Math.max(this.trace.address[store] - lineStart, 0) >>> 3;
    const last = Math.min(this.trace.end(store) - 1 - lineStart, LINE_BYTES - 1) >>> 3;
    return ((2 << last) - 1) & ~((1 << first) - 1);
  }

  /** Those of its words to which a piece gave another value. */
  changedWordsOf(piece: number): number {
    const { cells } = this.trace;
    const store = this.store[piece];
    const oldAt = this.trace.oldCellShift(store) + this.line[piece] * 16;
    const newAt = this.trace.newCellShift(store) + this.line[piece] * 16;
    const words = this.wordsOf(piece);
    let changed = 0;
    for (let word = 0; word < 8; word++) {
      if ((words & (1 << word)) === 0) continue;
      const cell = 2 * word;
      if (cells[oldAt + cell] !== cells[newAt + cell] || cells[oldAt + cell + 1] !== cells[newAt + cell + 1]) {
        changed |= 1 << word;
      }
    }
    return changed;
  }
}
