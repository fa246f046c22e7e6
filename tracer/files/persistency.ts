// Cuts changes into units, orders them, and says when each is durable. The names O1 to O5, S1 to S5 and F1 are those of the
// rules in docs/reference/file-persistency.md, which follow ALICE (OSDI'14), Ferrite (ASPLOS'16) and CuttleFS (ATC'20).
import { type Change, isNaming, isSync, keyOfSlot, type Naming, type Resize, type Sync, type Write } from './change.js';
import type { Slot } from './disk.js';
import { BLOCK_BYTES } from './file-bytes.js';
import type { Recording } from './recording.js';
import type { Rules } from './rules.js';
import { UnitKind, Units } from './units.js';

/** The lists hold units that may still be in flight. */
class InodeState {
  contents: number[] = [];
  /** Those that name it, and those that edit its slots. */
  names: number[] = [];
  entries: number[] = [];
  /** By block, the data that a failed sync has dropped. */
  dropped: Map<number, number[]> | undefined;
  lastOfPiece: Map<number, number> | undefined;
  lastAttribute: number | undefined;
  creation: number | undefined;
  parent: number | undefined;
}

function blockOf(offset: number): number {
  return Math.floor(offset / BLOCK_BYTES);
}

function boundAbove(offset: number, size: number): number {
  return offset - (offset % size) + size;
}

class Persistency {
  readonly units: Units;
  private readonly inodes = new Map<number, InodeState>();
  private readonly lastOfSlot = new Map<string, number>();
  private lastInJournal: number | undefined;
  /** Those before this have met a sync of everything. */
  private sweptUnits = 0;
  private revived: number[] = [];
  private readonly dropped = new Set<number>();
  private readonly linked = new Set<number>();
  private event = 0;

  constructor(
    private readonly recording: Recording,
    private readonly rules: Rules,
  ) {
    const { changes, trace } = recording;
    const units = new Units(trace, changes);
    this.units = units;
    for (const change of changes) if (change?.type === 'link') this.linked.add(change.inode);
    for (; this.event < trace.count; this.event++) {
      const change = changes[this.event];
      if (change && rules.keepsCache) this.issueToCache(change);
      else if (change) this.issue(change);
      units.firstOf.push(units.count);
    }
  }

  private stateOf(inode: number): InodeState {
    let state = this.inodes.get(inode);
    if (!state) {
      state = new InodeState();
      this.inodes.set(inode, state);
    }
    return state;
  }

  /** A write goes block by block, and all of a call is safe once the next event comes. */
  private issueToCache(change: Change): void {
    const { units, event } = this;
    if (isSync(change)) return;
    if (change.type === 'write') {
      const end = change.offset + change.bytes.length;
      for (let at = change.offset; at < end; at = boundAbove(at, BLOCK_BYTES)) {
        if (at > change.offset) units.follow(units.count - 1);
        units.add(UnitKind.Data, event, at, Math.min(end, boundAbove(at, BLOCK_BYTES)));
      }
    } else if (change.type === 'truncate') units.add(UnitKind.Resize, event, 0, change.size);
    else units.add(change.type === 'chmod' ? UnitKind.Mode : UnitKind.Name, event);
    units.persist([units.count - 1], event + 1);
  }

  private issue(change: Change): void {
    if (isSync(change)) this.sync(change);
    else if (isNaming(change)) this.name(change);
    else if (change.type === 'write') this.write(change);
    else if (change.type === 'truncate') this.truncate(change);
    else this.addAttribute(change.inode, UnitKind.Mode, 0);
  }

  private write({ inode, offset, bytes, oldSize }: Write): void {
    const end = offset + bytes.length;
    this.addData(inode, offset, end);
    if (end <= oldSize) return;
    for (let size = boundAbove(oldSize, BLOCK_BYTES); size < end; size += BLOCK_BYTES) {
      // The bounds within a long hole differ only in how many zeros they show.
      if (size < offset - 64 * BLOCK_BYTES) size = blockOf(offset) * BLOCK_BYTES - BLOCK_BYTES;
      this.addAttribute(inode, UnitKind.Grow, size);
    }
    this.addAttribute(inode, UnitKind.Grow, end);
  }

  private truncate({ inode, size, oldSize }: Resize): void {
    if (size < oldSize && size % BLOCK_BYTES !== 0)
      this.addData(inode, size, Math.min(oldSize, boundAbove(size, BLOCK_BYTES)));
    const unit = this.addAttribute(inode, UnitKind.Resize, size);
    if (size >= oldSize) return;
    const { shrinks } = this.units;
    if (shrinks.has(inode)) shrinks.get(inode)?.push(unit);
    else shrinks.set(inode, [unit]);
  }

  private addData(inode: number, start: number, end: number): void {
    const { units } = this;
    const { pieceBytes } = this.rules;
    const state = this.stateOf(inode);
    state.lastOfPiece ??= new Map();
    const shrinks = units.shrinks.get(inode);
    for (let at = start; at < end; at = boundAbove(at, pieceBytes)) {
      const piece = Math.floor(at / pieceBytes);
      if (state.dropped) this.revive(state, blockOf(at));
      units.follow(state.lastOfPiece.get(piece)); // O1
      if (shrinks) units.follow(this.shrinkThatFreed(shrinks, blockOf(at) * BLOCK_BYTES)); // O3
      const unit = units.add(UnitKind.Data, this.event, at, Math.min(end, boundAbove(at, pieceBytes)));
      state.lastOfPiece.set(piece, unit);
      state.contents.push(unit);
    }
  }

  private shrinkThatFreed(shrinks: readonly number[], blockStart: number): number | undefined {
    for (let index = shrinks.length - 1; index >= 0 && this.units.isPending(shrinks[index]); index--) {
      const { size, oldSize } = this.units.changeOf(shrinks[index]) as Resize;
      if (size <= blockStart && blockStart < oldSize) return shrinks[index];
    }
    return undefined;
  }

  private addAttribute(inode: number, kind: UnitKind, size: number): number {
    const state = this.stateOf(inode);
    this.units.follow(state.lastAttribute); // O2
    state.lastAttribute = this.addToJournal(kind, size);
    state.contents.push(state.lastAttribute);
    return state.lastAttribute;
  }

  private addToJournal(kind: UnitKind, size = 0): number {
    this.units.follow(this.lastInJournal); // O5
    const unit = this.units.add(kind, this.event, 0, size);
    if (this.rules.journal && kind !== UnitKind.Grow) this.lastInJournal = unit;
    return unit;
  }

  private name(change: Naming): void {
    const { type, inode, edits, source, into, kind } = change;
    const slots = edits.map(({ slot }) => slot);
    if (this.rules.splitMove && type === 'rename' && into && kind !== 'directory') {
      this.addName(change, UnitKind.SetName, [slots[0]], slots[1]);
      this.addName(change, UnitKind.ClearName, [slots[1]]);
    } else this.addName(change, UnitKind.Name, slots, source);
    if (type === 'create') this.stateOf(inode).creation = this.units.count - 1;
    for (const edit of edits) if (edit.inode !== undefined) this.stateOf(edit.inode).parent = edit.slot.directory;
  }

  /** O4 */
  private addName({ inode, into, orphan, edits }: Naming, kind: UnitKind, slots: Slot[], source?: Slot): void {
    const { units } = this;
    const keys = [...slots, ...(source ? [source] : [])].map(keyOfSlot);
    for (const key of keys) units.follow(this.lastOfSlot.get(key));
    for (const directory of into ?? []) units.follow(this.inodes.get(directory)?.names.at(-1));
    if (orphan !== undefined) for (const entry of this.inodes.get(orphan)?.entries ?? []) units.follow(entry);
    const unit = this.addToJournal(kind);
    for (const key of keys) this.lastOfSlot.set(key, unit);
    for (const { directory } of slots) this.stateOf(directory).entries.push(unit);
    this.stateOf(inode).names.push(unit);
    const swapped = edits[1]?.inode;
    if (swapped !== undefined) this.stateOf(swapped).names.push(unit);
  }

  private sync(sync: Sync): void {
    const { units, event } = this;
    if (sync.type === 'failed-sync') {
      this.drop(sync);
      return;
    }
    const newly = units.persist(sync.type === 'sync-all' ? this.sweep(sync.began) : this.coveredBy(sync), event);
    if (newly.length === 0 && !sync.range) units.idle.add(event);
    for (const unit of newly) if (units.kind[unit] >= UnitKind.Name) this.retire(units.changeOf(unit) as Naming);
  }

  /** S4 */
  private sweep(began: number): number[] {
    const { units } = this;
    const covered = this.revived.filter((unit) => units.event[unit] < began);
    this.revived = this.revived.filter((unit) => units.event[unit] >= began);
    for (; this.sweptUnits < units.firstOf[began]; this.sweptUnits++) covered.push(this.sweptUnits);
    return covered.filter((unit) => !this.dropped.has(unit));
  }

  private coveredBy({ inode, scope, began, range }: Sync): number[] {
    const { units, rules } = this;
    const state = this.stateOf(inode);
    const covered: number[] = [];
    const take = (list: readonly number[], covers: (unit: number) => boolean = () => true): number[] =>
      list.filter((unit) => {
        if (units.event[unit] >= began || !covers(unit)) return units.isPending(unit);
        covered.push(unit);
        return false;
      });
    const [from, to] = range
      ? [range.start - (range.start % rules.pieceBytes), boundAbove(range.end - 1, rules.pieceBytes)]
      : [0, Number.POSITIVE_INFINITY];
    // S1, S3
    state.contents = take(state.contents, (unit) => {
      if (units.kind[unit] === UnitKind.Data) return units.start[unit] >= from && units.start[unit] < to;
      return scope === 'all' || units.kind[unit] !== UnitKind.Mode;
    });
    state.entries = take(state.entries); // S2
    if (!rules.syncNames) return covered;
    // S5
    if (scope === 'all') state.names = take(state.names);
    for (let at: number | undefined = inode; at !== undefined; at = this.parentOf(at)) {
      const creation = this.inodes.get(at)?.creation;
      if (creation !== undefined) take([creation]);
    }
    return covered;
  }

  private parentOf(inode: number): number | undefined {
    const { durable } = this.recording.start;
    return (
      this.inodes.get(inode)?.parent ?? (inode < durable.inodeLimit ? durable.slotOf(inode)?.directory : undefined)
    );
  }

  /** What was written to a file that is gone for good can show in no image, and must not pile up in flight. */
  private retire({ orphan }: Naming): void {
    const { units } = this;
    if (orphan === undefined || this.mayHaveOtherNames(orphan)) return;
    const state = this.inodes.get(orphan);
    if (!state || state.names.some((unit) => units.isPending(unit))) return;
    if (this.rules.journal && state.lastAttribute !== undefined && this.waitsForJournal(state.contents)) return;
    units.persist(state.contents, this.event);
    this.inodes.delete(orphan);
  }

  private mayHaveOtherNames(inode: number): boolean {
    const { durable } = this.recording.start;
    return this.linked.has(inode) || (inode < durable.inodeLimit && durable.namesOf(inode) > 1);
  }

  /** Whether to persist these would take a change to another inode along. */
  private waitsForJournal(contents: readonly number[]): boolean {
    const { units } = this;
    return contents.some((unit) =>
      units.before
        .slice(units.firstBefore[unit], units.firstBefore[unit + 1])
        .some((other) => units.isPending(other) && units.kind[other] > UnitKind.Grow),
    );
  }

  /** F1 */
  private drop({ inode, began }: Sync): void {
    const { units } = this;
    const state = this.stateOf(inode);
    const dropped = state.dropped ?? new Map<number, number[]>();
    state.dropped = dropped;
    units.failedSyncs.push(this.event);
    state.contents = state.contents.filter((unit) => {
      if (units.kind[unit] !== UnitKind.Data || units.event[unit] >= began) return true;
      const block = blockOf(units.start[unit]);
      dropped.set(block, [...(dropped.get(block) ?? []), unit]);
      this.dropped.add(unit);
      return false;
    });
  }

  private revive(state: InodeState, block: number): void {
    for (const unit of state.dropped?.get(block) ?? []) {
      this.dropped.delete(unit);
      this.revived.push(unit);
      state.contents.push(unit);
    }
    state.dropped?.delete(block);
  }
}

export function unitsOf(recording: Recording, rules: Rules): Units {
  return new Persistency(recording, rules).units;
}
