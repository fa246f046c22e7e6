// An image's hash is a sum over its slots and its named inodes, and an inode's is a sum over the units that it shows. So it
// follows a change at the cost of the change, and no byte is read. Two images that got equal bytes from different units differ.
import { WHOLE } from '../crash-point.js';
import { mix } from '../hash.js';
import { editsOf } from './apply-unit.js';
import { keyOfSlot } from './change.js';
import { type FileCrashPoint, GARBAGE } from './crash-point.js';
import { type DiskView, ROOT_INODE, type Slot } from './disk.js';
import { UnitKind, type Units } from './units.js';

const NO_INODE = -1;
const MODULUS = 2 ** 50;

function scatter(first: number, second: number): number {
  const low = mix(mix(mix(1, first | 0), (first / 2 ** 32) | 0), second);
  const high = mix(mix(mix(0x5bd1e995, second), first | 0), (first / 2 ** 32) | 0);
  return (high >>> 14) * 2 ** 32 + (low >>> 0);
}

export function plus(sum: number, term: number): number {
  const total = sum + term;
  return total >= MODULUS ? total - MODULUS : total < 0 ? total + MODULUS : total;
}

export function hashOfSlot({ directory, name }: Slot): number {
  let hash = scatter(directory, -1);
  for (let at = 0; at < name.length; at++) hash = scatter(hash, name.charCodeAt(at));
  return hash;
}

export function slotTerm(slotHash: number, inode: number | undefined): number {
  return inode === undefined || inode === NO_INODE ? 0 : scatter(slotHash, inode);
}

/** An inode's sum once a unit that is no name has taken effect. */
export function withUnit(sum: number, units: Units, unit: number): number {
  return plus(sum, scatter(unit, units.kind[unit]));
}

/** What a crash point's plans share, in a form that makes each hash one pass over numbers. */
export class PointHasher {
  private readonly inodes: number[] = [];
  private readonly slots: { readonly hash: number; readonly inode: number; readonly term: number }[] = [];
  /** By the slot of a plan: the position of its inode, or for a name, pairs of the positions of a slot and an inode. */
  private readonly subjects: (number | number[])[];
  private readonly terms: number[];
  private readonly base: { readonly names: number[]; readonly sizes: number[]; readonly sums: number[] };
  /** Scratch space: two by the position of a slot, and the rest by that of an inode. */
  private readonly held: Int32Array;
  private readonly lastEdits: Int32Array;
  private readonly names: Int32Array;
  private readonly isSized: Uint8Array;
  private readonly sizes: Float64Array;
  private readonly sums: Float64Array;
  private readonly limits: Float64Array;

  constructor(
    private readonly point: FileCrashPoint,
    durable: DiskView,
    sumOf: (inode: number) => number,
    private readonly durableHash: number,
  ) {
    const { units, flying } = point;
    const [inodeAt, slotAt] = [new Map<number, number>(), new Map<string, number>()];
    const placeInode = (inode: number | undefined): number => {
      if (inode === undefined) return NO_INODE;
      if (!inodeAt.has(inode)) inodeAt.set(inode, this.inodes.push(inode) - 1);
      return inodeAt.get(inode) as number;
    };
    const placeSlot = (slot: Slot): number => {
      const key = slot.directory === ROOT_INODE ? slot.name : keyOfSlot(slot);
      if (!slotAt.has(key)) {
        const [hash, inode] = [hashOfSlot(slot), durable.lookUp(slot)];
        slotAt.set(key, this.slots.push({ hash, inode: placeInode(inode), term: slotTerm(hash, inode) }) - 1);
      }
      return slotAt.get(key) as number;
    };
    this.subjects = flying.map((unit) => {
      if (units.kind[unit] < UnitKind.Name) return placeInode(units.changeOf(unit).inode);
      const pairs: number[] = [];
      for (const { slot, inode } of editsOf(units, unit)) pairs.push(placeSlot(slot), placeInode(inode));
      return pairs;
    });
    this.terms = flying.map((unit) => withUnit(0, units, unit));
    this.base = {
      names: this.inodes.map((inode) => durable.namesOf(inode)),
      sizes: this.inodes.map((inode) => durable.sizeOf(inode)),
      sums: this.inodes.map(sumOf),
    };
    this.held = new Int32Array(this.slots.length);
    this.lastEdits = new Int32Array(this.slots.length);
    this.names = new Int32Array(this.inodes.length);
    this.isSized = new Uint8Array(this.inodes.length);
    this.sizes = new Float64Array(this.inodes.length);
    this.sums = new Float64Array(this.inodes.length);
    this.limits = new Float64Array(this.inodes.length);
  }

  /** Sets `held` and `names` to what a plan leaves, and `lastEdits` to the slot of the plan that edits each name last. */
  private applyNames(kept: Uint8Array): void {
    const { subjects, slots, held, names, lastEdits } = this;
    for (let at = 0; at < slots.length; at++) held[at] = slots[at].inode;
    lastEdits.fill(-1);
    for (let slot = 0; slot < kept.length; slot++) {
      const edits = subjects[slot];
      if (kept[slot] !== WHOLE || typeof edits === 'number') continue;
      for (let at = 0; at < edits.length; at += 2) {
        held[edits[at]] = edits[at + 1];
        lastEdits[edits[at]] = slot;
      }
    }
    names.set(this.base.names);
    for (let at = 0; at < slots.length; at++) {
      if (slots[at].inode !== NO_INODE) names[slots[at].inode]--;
      if (held[at] !== NO_INODE) names[held[at]]++;
    }
  }

  /** The slots of a plan that can make a difference to what its image shows. In a pile of unsynced calls they are few. */
  slotsThatShow(kept: Uint8Array): number[] {
    const { subjects, names, lastEdits } = this;
    this.applyNames(kept);
    const shown: number[] = [];
    for (let slot = 0; slot < kept.length; slot++) {
      const subject = subjects[slot];
      const shows =
        typeof subject === 'number'
          ? names[subject] > 0 || this.inodes[subject] === ROOT_INODE
          : lastEdits[subject[0]] === slot || (subject.length > 2 && lastEdits[subject[2]] === slot);
      if (shows) shown.push(slot);
    }
    return shown;
  }

  hashOf(kept: Uint8Array): number {
    const { subjects, base, terms, held, names, sizes, sums, isSized, limits } = this;
    const { units, flying, rules } = this.point;
    this.applyNames(kept);
    sizes.set(base.sizes);
    sums.set(base.sums);
    isSized.fill(0);
    // Going back in time, the least size that each file has from then on. Data beyond that does not show.
    limits.fill(Number.POSITIVE_INFINITY);
    for (let slot = kept.length - 1; slot >= 0; slot--) {
      const subject = subjects[slot];
      if (kept[slot] !== WHOLE || typeof subject !== 'number' || isSized[subject]) continue;
      const kind = units.kind[flying[slot]];
      if (kind !== UnitKind.Grow && kind !== UnitKind.Resize) continue;
      isSized[subject] = 1;
      sizes[subject] = units.end[flying[slot]];
    }
    for (let slot = kept.length - 1; slot >= 0; slot--) {
      const subject = subjects[slot];
      if (kept[slot] === 0 || typeof subject !== 'number' || names[subject] <= 0) continue;
      const unit = flying[slot];
      const kind = units.kind[unit];
      if (kind === UnitKind.Resize) limits[subject] = Math.min(limits[subject], units.end[unit]);
      const shownEnd = Math.min(limits[subject], sizes[subject]);
      if (kind === UnitKind.Data && !rules.keepsCache && units.start[unit] >= shownEnd) continue;
      sums[subject] = plus(sums[subject], kept[slot] === GARBAGE ? scatter(unit, -2) : terms[slot]);
    }
    let hash = this.durableHash;
    for (let at = 0; at < held.length; at++) {
      const { hash: slotHash, inode, term } = this.slots[at];
      if (held[at] === inode) continue;
      hash = plus(plus(hash, -term), held[at] === NO_INODE ? 0 : slotTerm(slotHash, this.inodes[held[at]]));
    }
    for (let at = 0; at < names.length; at++) {
      if (base.names[at] > 0) hash = plus(hash, -base.sums[at]);
      if (names[at] > 0) hash = plus(hash, sums[at]);
    }
    return hash;
  }
}
