// A recording in the form that trace files keep, and the way back.
import { EventKind } from '../events.js';
import { SAVED_BYTES, type SavedFiles, type SavedInode } from '../file/saved-files.js';
import { Trace } from '../trace.js';
import { type Change, isNaming, keyOfSlot } from './change.js';
import { type DiskView, type InodeKind, ROOT_INODE, type Slot } from './disk.js';
import { walk } from './listing.js';
import { Recording, settled } from './recording.js';

const MAX_UNTOUCHED_ENTRIES = 2000;

function headOf(view: DiskView, inode: number): string {
  if (view.kindOf(inode) !== 'file') return view.kindOf(inode) === 'symlink' ? view.targetOf(inode) : '';
  const head = Buffer.alloc(SAVED_BYTES);
  return head.toString('latin1', 0, view.read(inode, 0, head));
}

function slotsOf(change: Change): Slot[] {
  if (isNaming(change)) return [...change.edits.map(({ slot }) => slot), ...(change.source ? [change.source] : [])];
  return 'slot' in change && change.slot ? [change.slot] : [];
}

function firstTreeOf(view: DiskView, changes: readonly Change[]): Pick<SavedFiles, 'inodes' | 'entries'> {
  const entries = new Map<string, SavedFiles['entries'][number]>();
  const add = (slot: Slot | undefined): void => {
    if (!slot || slot.directory >= view.inodeLimit || entries.has(keyOfSlot(slot))) return;
    const inode = view.lookUp(slot);
    if (inode !== undefined) entries.set(keyOfSlot(slot), [slot.directory, slot.name, inode]);
    add(view.slotOf(slot.directory));
  };
  const directories = new Map([['', ROOT_INODE]]);
  for (const [path, inode] of walk(view)) {
    if (entries.size >= MAX_UNTOUCHED_ENTRIES) break;
    const cut = path.lastIndexOf('/') + 1;
    directories.set(`${path}/`, inode);
    add({ directory: directories.get(path.slice(0, cut)) ?? ROOT_INODE, name: path.slice(cut) });
  }
  for (const slot of changes.flatMap(slotsOf)) add(slot);
  const named = [...entries.values()].flatMap(([directory, , inode]) => [directory, inode]);
  const numbers = new Set([ROOT_INODE, ...named, ...changes.map(({ inode }) => inode)]);
  const inodes = [...numbers]
    .filter((inode) => inode < view.inodeLimit)
    .map((inode) => ({
      ...{ inode, kind: view.kindOf(inode), mode: view.modeOf(inode), size: view.sizeOf(inode) },
      ...{ names: view.namesOf(inode), head: headOf(view, inode) },
    }));
  return { inodes, entries: [...entries.values()] };
}

function savedChangeOf(change: Change | undefined): SavedFiles['changes'][number] {
  if (change?.type !== 'write') return change ? { ...change } : null;
  const { bytes, ...rest } = change;
  return { ...rest, length: bytes.length, head: Buffer.from(bytes.subarray(0, SAVED_BYTES)).toString('latin1') };
}

export function saveRecording({ trace, start, changes }: Recording): Omit<SavedFiles, 'model' | 'seed'> {
  const made = changes.filter((change) => change !== undefined);
  return {
    inodeLimit: start.durable.inodeLimit,
    ...firstTreeOf(start.durable, made),
    changes: Array.from({ length: trace.count }, (_, event) => savedChangeOf(changes[event])),
  };
}

/** What was not saved reads as zeros, or as an empty file. */
class SavedTree implements DiskView {
  readonly inodeLimit: number;
  private readonly inodes: ReadonlyMap<number, SavedInode>;
  private readonly directories = new Map<number, Map<string, number>>();
  private readonly slots = new Map<number, Slot>();

  constructor({ inodeLimit, inodes, entries }: SavedFiles) {
    this.inodeLimit = inodeLimit;
    this.inodes = new Map(inodes.map((one) => [one.inode, one]));
    for (const [directory, name, inode] of entries) {
      this.directories.set(directory, (this.directories.get(directory) ?? new Map()).set(name, inode));
    }
    // From the root down, so that a damaged file cannot make a directory its own ancestor.
    const reached = new Set([ROOT_INODE]);
    for (const directory of reached) {
      for (const [name, inode] of this.directories.get(directory) ?? []) {
        if (!reached.has(inode)) this.slots.set(inode, { directory, name });
        reached.add(inode);
      }
    }
  }

  kindOf(inode: number): InodeKind {
    return this.inodes.get(inode)?.kind ?? 'file';
  }

  modeOf(inode: number): number {
    return this.inodes.get(inode)?.mode ?? 0;
  }

  sizeOf(inode: number): number {
    return this.inodes.get(inode)?.size ?? 0;
  }

  namesOf(inode: number): number {
    return this.inodes.get(inode)?.names ?? 0;
  }

  read(inode: number, offset: number, target: Uint8Array): number {
    const count = Math.max(0, Math.min(target.length, this.sizeOf(inode) - offset));
    const head = this.inodes.get(inode)?.head.slice(offset, offset + count) ?? '';
    target.fill(0, 0, count).set(Buffer.from(head, 'latin1'));
    return count;
  }

  targetOf(symlink: number): string {
    return this.inodes.get(symlink)?.head ?? '';
  }

  lookUp({ directory, name }: Slot): number | undefined {
    return this.directories.get(directory)?.get(name);
  }

  list(directory: number): string[] {
    return [...(this.directories.get(directory)?.keys() ?? [])].sort();
  }

  slotOf(directory: number): Slot | undefined {
    return this.slots.get(directory);
  }
}

function changeOf(saved: Readonly<Record<string, unknown>>): Change {
  if (saved.type !== 'write') return saved as unknown as Change;
  const bytes = Buffer.alloc(saved.length as number);
  bytes.write(saved.head as string, 'latin1');
  return { ...saved, bytes } as unknown as Change;
}

/** A trace that a `FileModel` can be made of. */
export function traceOfSaved(saved: SavedFiles): Trace {
  const trace = new Trace();
  const tree = new SavedTree(saved);
  const recording = new Recording(trace, settled(tree), tree);
  for (const change of saved.changes) {
    if (change) recording.add(changeOf(change), 0);
    else trace.append(EventKind.Return, 0, 0, 0);
  }
  return trace;
}
