import type { Edit, ModeChange, Naming, Resize } from './change.js';
import type { Tree } from './tree.js';
import { UnitKind, type Units } from './units.js';

export type Undo = () => void;

export function editsOf(units: Units, unit: number): readonly Edit[] {
  const { edits } = units.changeOf(unit) as Naming;
  if (units.kind[unit] === UnitKind.Name) return edits;
  return [edits[units.kind[unit] === UnitKind.SetName ? 0 : 1]];
}

/** The bytes of a `Data` up to `end`. */
function bytesOf(units: Units, unit: number, end: number): Uint8Array {
  const change = units.changeOf(unit);
  const start = units.start[unit];
  if (change.type !== 'write') return new Uint8Array(end - start);
  return change.bytes.subarray(start - change.offset, end - change.offset);
}

/**
 * Makes a unit take effect, and adds to `undo` what takes it back. `end` is the unit's, or less for data that is cut off. Under `dataGrows` a write has
 * no units for its sizes.
 */
export function applyUnit(
  tree: Tree,
  units: Units,
  unit: number,
  end: number,
  dataGrows: boolean,
  undo?: Undo[],
): void {
  const kind = units.kind[unit];
  const change = units.changeOf(unit);
  const { inode } = change;
  if (kind >= UnitKind.Name) {
    for (const { slot, inode: named } of editsOf(units, unit).toReversed()) {
      const former = undo && tree.lookUp(slot);
      undo?.push(() => tree.setSlot(slot, former));
      tree.setSlot(slot, named);
    }
    return;
  }
  if (kind === UnitKind.Mode) {
    const former = tree.modeOf(inode);
    undo?.push(() => tree.changeMode(inode, former));
    tree.changeMode(inode, (change as ModeChange).mode);
    return;
  }
  const file = tree.bytesOf(inode);
  const [start, oldSize] = [units.start[unit], file.size];
  if (kind === UnitKind.Data) {
    if (undo) {
      const former = new Uint8Array(end - start);
      file.peek(start, former);
      undo.push(() => file.put(start, former));
    }
    file.put(start, bytesOf(units, unit, end));
    if (!dataGrows || end <= oldSize) return;
  } else if (kind === UnitKind.Resize && end < (change as Resize).oldSize) {
    const restore = file.discardFrom(end);
    undo?.push(restore);
  }
  file.size = end;
  undo?.push(() => {
    file.size = oldSize;
  });
}
