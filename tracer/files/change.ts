import { type DiskView, type InodeKind, ROOT_INODE, type Slot, type SyncScope } from './disk.js';

interface Common {
  /** The call as its author knows it, such as `writeFile`. */
  readonly call: string;
  /** The one that is written, made, linked, moved, removed or synced. */
  readonly inode: number;
  /** Where it was at the time, from the root. Bytes, a character for each. */
  readonly path: string;
}

export interface Write extends Common {
  readonly type: 'write';
  readonly offset: number;
  readonly bytes: Uint8Array;
  readonly oldSize: number;
  /** From here on the file's bytes had never been written. */
  readonly freshFrom: number;
  readonly slot: Slot | undefined;
}

export interface Resize extends Common {
  readonly type: 'truncate';
  readonly size: number;
  readonly oldSize: number;
  readonly slot: Slot | undefined;
}

export interface ModeChange extends Common {
  readonly type: 'chmod';
  readonly mode: number;
}

export interface Edit {
  readonly slot: Slot;
  readonly inode: number | undefined;
}

export interface Naming extends Common {
  readonly type: 'create' | 'link' | 'remove' | 'rename' | 'exchange';
  /** The slot that `path` names comes last. */
  readonly edits: readonly Edit[];
  readonly kind: InodeKind;
  /** Of a link. */
  readonly source?: Slot;
  readonly newPath?: string;
  readonly made?: { readonly mode: number; readonly target?: string };
  /** For a move to another directory: that directory and its ancestors. */
  readonly into?: readonly number[];
  /** The inode that loses its last name. */
  readonly orphan?: number;
}

export interface Sync extends Common {
  /** `sync-all` has no inode of its own. */
  readonly type: 'sync' | 'sync-all' | 'failed-sync';
  readonly scope: SyncScope;
  /** It covers the events before this. */
  readonly began: number;
  /** For a write that syncs itself. */
  readonly range?: { readonly start: number; readonly end: number };
}

/** What one event of a trace did. */
export type Change = Write | Resize | ModeChange | Naming | Sync;

export function isSync(change: Change): change is Sync {
  return 'scope' in change;
}

export function isNaming(change: Change): change is Naming {
  return 'edits' in change;
}

export function keyOfSlot({ directory, name }: Slot): string {
  return `${directory}/${name}`;
}

export function pathOfSlot(view: DiskView, slot: Slot): string {
  if (slot.directory === ROOT_INODE) return slot.name;
  const parts: string[] = [];
  const seen = new Set<number>();
  for (let at: Slot | undefined = slot; at && !seen.has(at.directory); at = view.slotOf(at.directory)) {
    seen.add(at.directory);
    parts.push(at.name);
  }
  return parts.reverse().join('/');
}
