import { type FlyingStore, WHOLE } from '../crash-point.js';
import { Random } from '../random.js';
import { applyUnit } from './apply-unit.js';
import { isNaming, type Resize, type Write } from './change.js';
import { contentHashOf } from './content-hash.js';
import { type FileCrashPoint, type FilePlan, GARBAGE } from './crash-point.js';
import type { DiskView, Slot } from './disk.js';
import { DurableTree } from './durable-tree.js';
import { PointHasher } from './image-hash.js';
import { type Carried, type Ground, type Recording, settled } from './recording.js';
import type { Rules } from './rules.js';
import { Tree } from './tree.js';
import { UnitKind, type Units } from './units.js';

/** All in which two images may differ. An inode that is not listed has the same mode, size and bytes in both. */
export interface Difference {
  readonly slots: Slot[];
  /** For each inode whose mode, size or bytes may differ, the ranges of bytes, which may reach beyond its size. */
  readonly inodes: Map<number, { readonly start: number; readonly end: number }[]>;
}

/** The crash images of one trace. Each is what is durable, under a layer of what the plan keeps. */
export class CrashImages {
  private readonly durable: DurableTree;
  private readonly contentHashes = new Map<number, number | undefined>();
  private hasher: { readonly point: FileCrashPoint; readonly hasher: PointHasher } | undefined;

  constructor(
    private readonly recording: Recording,
    private readonly units: Units,
    private readonly rules: Rules,
    private readonly seed: number,
  ) {
    this.durable = new DurableTree(recording.start.durable, units, rules);
  }

  /** Valid until an image or a hash of another point is asked for. */
  viewOf(plan: FilePlan): DiskView {
    return this.viewWith(plan, plan.kept.keys());
  }

  /** The same in all that has a name. */
  namedPartOf(plan: FilePlan): DiskView {
    return this.viewWith(plan, this.hasherAt(plan.point).slotsThatShow(plan.kept));
  }

  private viewWith({ point, kept }: FilePlan, slots: Iterable<number>): DiskView {
    const { units, durable } = this;
    durable.seek(point.time);
    const tree = new Tree(durable.tree);
    /** Files whose old bytes are still there, as a shrink was lost. */
    const unshrunk = new Set<number>();
    for (const slot of slots) {
      const unit = point.flying[slot];
      const kind = units.kind[unit];
      if (kept[slot] === 0) {
        const change = kind === UnitKind.Resize ? (units.changeOf(unit) as Resize) : undefined;
        if (change && change.size < change.oldSize) unshrunk.add(change.inode);
        continue;
      }
      const end = kind === UnitKind.Data ? durable.endOf(unit, point.time) : units.end[unit];
      if (kept[slot] === WHOLE) applyUnit(tree, units, unit, end, this.rules.keepsCache);
      else if (kept[slot] === GARBAGE && !unshrunk.has(units.changeOf(unit).inode)) this.soil(tree, unit, end);
    }
    return tree;
  }

  hashOf({ point, kept }: FilePlan): number {
    return this.hasherAt(point).hashOf(kept);
  }

  /** Equal for folders that read the same, whatever traces they come from. `hash` is the plan's, if that is known. */
  contentHashOf(plan: FilePlan & { readonly hash?: number }): number | undefined {
    const hash = plan.hash || this.hashOf(plan);
    if (!this.contentHashes.has(hash)) this.contentHashes.set(hash, contentHashOf(this.namedPartOf(plan)));
    return this.contentHashes.get(hash);
  }

  private hasherAt(point: FileCrashPoint): PointHasher {
    const { durable } = this;
    if (this.hasher?.point !== point) {
      durable.seek(point.time);
      const hasher = new PointHasher(point, durable.tree, (inode) => durable.sumOf(inode), durable.hash);
      this.hasher = { point, hasher };
    }
    return this.hasher.hasher;
  }

  /**
   * An image that a kill can leave is taken to be one, so the changes of the call that was under way are still in flight. Those
   * of earlier calls are not: this crash has tried their loss already.
   */
  groundOf(plan: FilePlan): Ground {
    const stores = this.rules.keepsCache ? [] : this.leftByKill(plan);
    if (stores.length === 0) return settled(this.namedPartOf(plan));
    const view = this.viewOf(plan);
    const { point } = plan;
    const carried = [...stores.map(({ event }) => event), ...this.units.failedSyncs.filter((one) => one < point.time)]
      .sort((a, b) => a - b)
      .map((event) => ({ change: this.reissued(point, event), callPath: this.recording.trace.path[event] }));
    return { view, carried, durable: this.viewOf({ point, kept: point.allKept().fill(0, stores[0].first) }) };
  }

  /** With no `from`, how the image differs from the first tree. It costs the units between the two. */
  differenceOf(from: FilePlan | undefined, to: FilePlan): Difference {
    const { units } = this;
    const fateIn = (plan: FilePlan | undefined, unit: number): number => {
      if (!plan || units.event[unit] >= plan.point.time) return 0;
      return plan.kept[plan.point.slotOf(unit) ?? -1] ?? WHOLE;
    };
    const marks = [from ? units.persistedBefore(from.point.time) : 0, units.persistedBefore(to.point.time)];
    const between = units.persisted.slice(Math.min(...marks), Math.max(...marks));
    const candidates = new Set([...(from?.point.flying ?? []), ...to.point.flying, ...between]);
    const difference: Difference = { slots: [], inodes: new Map() };
    for (const unit of candidates) {
      if (fateIn(from, unit) === fateIn(to, unit)) continue;
      const change = units.changeOf(unit);
      if (isNaming(change)) {
        for (const { slot } of change.edits) difference.slots.push(slot);
        continue;
      }
      const ranges = difference.inodes.get(change.inode) ?? [];
      difference.inodes.set(change.inode, ranges);
      const range = this.rangeOf(unit);
      const last = ranges.at(-1);
      if (range && last && last.start <= range.start && range.start <= last.end)
        ranges[ranges.length - 1] = { start: last.start, end: Math.max(last.end, range.end) };
      else if (range) ranges.push(range);
    }
    return difference;
  }

  private rangeOf(unit: number): { start: number; end: number } | undefined {
    const { units } = this;
    const change = units.changeOf(unit);
    if (units.kind[unit] === UnitKind.Data) return { start: units.start[unit], end: units.end[unit] };
    if (change.type === 'write') return { start: change.oldSize, end: units.end[unit] };
    if (change.type !== 'truncate') return undefined;
    return { start: Math.min(change.size, change.oldSize), end: Math.max(change.size, change.oldSize) };
  }

  private soil(tree: Tree, unit: number, end: number): void {
    const change = this.units.changeOf(unit) as Write;
    const start = Math.max(this.units.start[unit], change.freshFrom);
    if (!(start < end)) return;
    const random = new Random(this.seed, start);
    const words = new Uint32Array(Math.ceil((end - start) / 4));
    for (let at = 0; at < words.length; at++) words[at] = random.nextU32();
    tree.bytesOf(change.inode).put(start, new Uint8Array(words.buffer, 0, end - start));
  }

  private leftByKill({ point, kept }: FilePlan): FlyingStore[] {
    const { units } = this;
    let firstLost = 0;
    while (kept[firstLost] === WHOLE) firstLost++;
    if (kept.includes(WHOLE, firstLost)) return [];
    const whole = point.stores.filter(({ end }) => end <= firstLost);
    if (kept.subarray(whole.at(-1)?.end ?? 0).some((fate) => fate !== 0)) return [];
    const hasDropped = units.failedSyncs.some((event) => event < point.time);
    const since = hasDropped ? 0 : point.acknowledgedUntil;
    const stores = whole.filter(({ event }) => event >= since);
    // A change cannot be issued again if a part of it is durable, or if a durable shrink has cut it off.
    const isCutOff = (unit: number): boolean =>
      units.kind[unit] === UnitKind.Data && this.durable.endOf(unit, point.time) < units.end[unit];
    const isSpoilt = ({ event, first, end }: FlyingStore): boolean =>
      (!hasDropped && end - first < units.firstOf[event + 1] - units.firstOf[event]) ||
      point.flying.slice(first, end).some(isCutOff);
    return stores.some(isSpoilt) ? [] : stores;
  }

  /** The sizes of a write whose data was dropped may be durable, and must not be set again. */
  private reissued(point: FileCrashPoint, event: number): Carried['change'] {
    const change = this.units.changes[event] as Carried['change'];
    if (change.type !== 'write' || point.slotOf(this.units.firstOf[event + 1] - 1) !== undefined) return change;
    return { ...change, oldSize: Math.max(change.oldSize, change.offset + change.bytes.length) };
  }
}
