import { WHOLE } from '../crash-point.js';
import { type Change, isNaming, type Naming, pathOfSlot, type Resize, type Write } from './change.js';
import { type FilePlan, GARBAGE } from './crash-point.js';
import type { DiskView } from './disk.js';
import { textOfName } from './listing.js';
import { UnitKind } from './units.js';

/** Where an image has a file. A later change may have moved it. */
function pathIn(view: DiskView, { point }: FilePlan, event: number, { inode, slot, path }: Write | Resize): string {
  const later = point.units.changes.slice(event, point.time);
  const slots = later.flatMap((one) =>
    one && isNaming(one) && one.inode === inode ? one.edits.map((edit) => edit.slot) : [],
  );
  const found = [...(slot ? [slot] : []), ...slots].findLast((one) => view.lookUp(one) === inode);
  return textOfName(found ? pathOfSlot(view, found) : path);
}

function damageToContents(view: DiskView, plan: FilePlan, event: number, change: Write | Resize): string {
  const { point, kept } = plan;
  const { units } = point;
  const path = pathIn(view, plan, event, change);
  const size = view.sizeOf(change.inode);
  if (size === 0) return `${path} is empty`;
  const store = point.storeOf(event);
  if (!store || point.fate(kept, store) === 'kept') return `${path} is half updated`;
  if (change.type === 'truncate') return `${path} still has its old size`;
  for (let slot = store.first; slot < store.end; slot++) {
    const unit = point.flying[slot];
    if (kept[slot] === WHOLE || units.kind[unit] !== UnitKind.Data || units.start[unit] >= size) continue;
    if (units.start[unit] < change.freshFrom)
      return point.fate(kept, store) === 'lost' ? `${path} has its old bytes` : `${path} is part old and part new`;
    const byte = new Uint8Array(1);
    view.read(change.inode, units.start[unit], byte);
    if (kept[slot] === 0 && byte[0] !== 0) return `${path} has its old bytes`;
    return `${path} has ${kept[slot] === GARBAGE ? 'garbage' : 'zeros'} where its new bytes belong`;
  }
  return size <= change.offset ? `${path} lacks its new bytes` : `${path} is cut short at ${size} bytes`;
}

function damageToName(view: DiskView, change: Naming, isLost: boolean): string {
  const { type, edits, inode } = change;
  const [path, newPath] = [textOfName(change.path), textOfName(change.newPath ?? change.path)];
  const now = view.lookUp(edits[0].slot);
  if (!isLost) {
    if (type === 'create') return change.kind === 'symlink' ? `${path} exists` : `${path} is empty`;
    return type === 'link' ? `${path} exists` : `${path} is gone`;
  }
  if (type === 'remove') return `${path} is back`;
  if (now === inode && type === 'rename') return `${path} and ${newPath} both exist`;
  return now === undefined ? `${newPath} is missing` : `${newPath} is the old file`;
}

/** What a crash has made of the file that an event changes, such as `data.json is empty`. */
export function damageOf(view: DiskView, plan: FilePlan, event: number, isLost: boolean): string {
  const change = plan.point.units.changes[event] as Change;
  if (isNaming(change)) return damageToName(view, change, isLost);
  if (change.type === 'write' || change.type === 'truncate') return damageToContents(view, plan, event, change);
  return `${textOfName(change.path)} has its ${isLost ? 'old' : 'new'} mode`;
}
