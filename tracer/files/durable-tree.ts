import { applyUnit, editsOf, type Undo } from './apply-unit.js';
import { isNaming } from './change.js';
import type { DiskView } from './disk.js';
import { hashOfSlot, plus, slotTerm, withUnit } from './image-hash.js';
import type { Rules } from './rules.js';
import { Tree } from './tree.js';
import { UnitKind, type Units } from './units.js';

/** So many units can be taken back. To go further back is to start again. */
const MAX_UNDOABLE = 2 ** 16;

interface Step {
  readonly undo: Undo[];
  readonly hash: number;
  readonly inode: number;
  readonly sum: number;
}

/** What is durable at some time. It moves at the cost of the units passed. */
export class DurableTree {
  tree!: Tree;
  hash = 0;
  /** How many of `units.persisted` it holds. */
  applied = 0;
  private steps: Step[] = [];
  private sums = new Map<number, number>();

  constructor(
    private readonly first: DiskView,
    private readonly units: Units,
    private readonly rules: Rules,
  ) {
    this.reset();
  }

  sumOf(inode: number): number {
    return this.sums.get(inode) ?? 0;
  }

  seek(time: number): void {
    const wanted = this.units.persistedBefore(time);
    if (wanted < this.applied - this.steps.length) this.reset();
    for (; this.applied > wanted; this.applied--) this.takeBack(this.steps.pop() as Step);
    for (; this.applied < wanted; this.applied++) this.apply(this.units.persisted[this.applied]);
  }

  /** Data can persist after a later shrink has, and must not then bring back what that discarded. */
  endOf(data: number, time: number): number {
    const { units } = this;
    const shrinks = units.shrinks.get(units.changeOf(data).inode) ?? [];
    let low = 0;
    for (let high = shrinks.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (shrinks[middle] < data) low = middle + 1;
      else high = middle;
    }
    let end = units.end[data];
    for (; low < shrinks.length && units.persistTime[shrinks[low]] < time; low++)
      end = Math.min(end, units.end[shrinks[low]]);
    return Math.max(end, units.start[data]);
  }

  /** Every inode of the trace is there from the start, with no name: a directory's entries may persist before it does. */
  private reset(): void {
    this.tree = new Tree(this.first);
    for (const change of this.units.changes) {
      if (change && isNaming(change) && change.made && change.inode >= this.first.inodeLimit)
        this.tree.define(change.inode, change.kind, change.made.mode, change.made.target);
    }
    this.hash = 0;
    this.applied = 0;
    this.steps = [];
    this.sums = new Map();
  }

  private apply(unit: number): void {
    const { units, tree } = this;
    const { inode } = units.changeOf(unit);
    const step: Step = { undo: [], hash: this.hash, inode, sum: this.sumOf(inode) };
    if (this.steps.length === 2 * MAX_UNDOABLE) this.steps = this.steps.slice(MAX_UNDOABLE);
    this.steps.push(step);
    const edits = units.kind[unit] >= UnitKind.Name ? editsOf(units, unit) : [];
    const touched = edits.length === 0 ? [inode] : [...new Set([inode, ...edits.map(({ slot }) => tree.lookUp(slot))])];
    const weigh = (sign: number): void => {
      for (const { slot } of edits) this.hash = plus(this.hash, sign * slotTerm(hashOfSlot(slot), tree.lookUp(slot)));
      for (const one of touched)
        if (one !== undefined && tree.namesOf(one) > 0) this.hash = plus(this.hash, sign * this.sumOf(one));
    };
    weigh(-1);
    const end = units.kind[unit] === UnitKind.Data ? this.endOf(unit, units.persistTime[unit]) : units.end[unit];
    applyUnit(tree, units, unit, end, this.rules.keepsCache, step.undo);
    if (edits.length === 0) this.sums.set(inode, withUnit(step.sum, units, unit));
    weigh(1);
  }

  private takeBack({ undo, hash, inode, sum }: Step): void {
    for (const action of undo.reverse()) action();
    this.hash = hash;
    this.sums.set(inode, sum);
  }
}
