import { Errno } from 'afterimage';
import { ItemKind, Manifest } from './manifest.js';

export interface Snapshot {
  /** The last epoch that it shows. */
  readonly id: number;
  /** The address of its entry in the snapshot log. */
  entry: number;
  readonly manifest: Manifest;
}

/** The current epoch and the live snapshots, oldest first. */
export class SnapshotTable {
  epoch = 0;
  readonly live: Snapshot[] = [];

  add(id: number, entry: number): void {
    if (this.live.some((snapshot) => snapshot.id === id)) throw new Errno('EIO', `snapshot ${id} exists twice`);
    this.live.push({ id, entry, manifest: new Manifest() });
  }

  indexOf(id: number): number {
    const index = this.live.findIndex((snapshot) => snapshot.id === id);
    if (index < 0) throw new Errno('ENOENT', `there is no snapshot ${id}`);
    return index;
  }

  /** The oldest snapshot that shows something with this lifetime. */
  holderOf(birthEpoch: number, deathEpoch: number): Snapshot | undefined {
    for (const snapshot of this.live) if (snapshot.id >= birthEpoch && snapshot.id < deathEpoch) return snapshot;
    return undefined;
  }

  /** Lists a deleted inode in the manifest of its holder. False if it has none. */
  holdInode(ino: number, birthEpoch: number, deathEpoch: number): boolean {
    const holder = this.holderOf(birthEpoch, deathEpoch);
    holder?.manifest.add({ kind: ItemKind.Inode, ino, address: 0, count: 0, deathEpoch, released: false });
    return holder !== undefined;
  }

  /** Lists replaced pages in the manifest of their holder. False if they have none. */
  holdPages(ino: number, address: number, count: number, birthEpoch: number, deathEpoch: number): boolean {
    const holder = this.holderOf(birthEpoch, deathEpoch);
    holder?.manifest.add({ kind: ItemKind.Pages, ino, address, count, deathEpoch, released: false });
    return holder !== undefined;
  }

  repoint(moves: ReadonlyMap<number, number>): void {
    for (const snapshot of this.live) snapshot.entry = moves.get(snapshot.entry) ?? snapshot.entry;
  }
}
