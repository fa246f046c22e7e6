// A directory is a hash table whose chains have two views. Calls change the latest one and flush nothing. The
// consistent one, which is all that a mount sees, is the persister's.
import type { Pm } from 'afterimage';
import { encodedLength, nameAt } from '../shared/names.js';
import { Overlay } from '../shared/overlay.js';
import { POINTER_BYTES } from '../shared/radix-tree.js';
import { BUCKET_COUNT, END_OF_CHAIN, Entry, HashTable, LINE_BYTES, Name } from './layout.js';

export function bucketAt(table: number, index: number): number {
  return table + index * POINTER_BYTES;
}

/** The address of the head of a name's chain. */
export function bucketOf(table: number, name: string): number {
  let hash = 0;
  for (let index = 0; index < name.length; index++) hash = (Math.imul(hash, 31) + name.charCodeAt(index)) >>> 0;
  return bucketAt(table, hash % BUCKET_COUNT);
}

export function nameOf({ $pm: pm, name }: Entry): string {
  return nameAt(pm, name + Name.size, Name.at(pm, name).length);
}

export function storeHead(pm: Pm, bucket: number, entry: number): void {
  const within = bucket % LINE_BYTES;
  HashTable.at(pm, bucket - within).heads.set(within / POINTER_BYTES, entry);
}

function follow(pm: Pm, head: number, nextOf: (entry: Entry) => number): Entry[] {
  const entries: Entry[] = [];
  for (let address = head; address !== 0; address = nextOf(entries[entries.length - 1])) {
    if (entries.length * LINE_BYTES > pm.size) throw new Error('a chain of directory entries is a loop');
    entries.push(Entry.at(pm, address));
  }
  return entries;
}

export function consistentChain(pm: Pm, bucket: number): Entry[] {
  return follow(pm, pm.readU64(bucket), (entry) => entry.next);
}

export class LatestChains {
  /** Heads, and inode numbers that a rename has replaced, which wait in DRAM for the persister. */
  readonly pending: Overlay;

  constructor(
    private readonly pm: Pm,
    private readonly epoch: number,
  ) {
    this.pending = new Overlay(pm);
  }

  chain(bucket: number): Entry[] {
    return follow(this.pm, this.pending.readU64(bucket), (entry) => this.nextOf(entry));
  }

  find(bucket: number, name: string): Entry | undefined {
    const length = encodedLength(name);
    return this.chain(bucket).find((entry) => Name.at(this.pm, entry.name).length === length && nameOf(entry) === name);
  }

  inoOf(entry: Entry): number {
    return this.pending.readU64(entry.$address + Entry.offsetOf('ino'));
  }

  /** Both views share an entry's `ino`, so a store to it now could expose an inode that is not durable. */
  redirect(entry: Entry, ino: number): void {
    this.pending.set(entry.$address + Entry.offsetOf('ino'), ino);
  }

  insert(bucket: number, entry: Entry): void {
    this.setNext(entry, this.pending.readU64(bucket));
    this.pending.set(bucket, entry.$address);
  }

  remove(bucket: number, entry: Entry): void {
    const previous = this.chain(bucket).find((other) => this.nextOf(other) === entry.$address);
    if (previous) this.setNext(previous, this.nextOf(entry));
    else this.pending.set(bucket, this.nextOf(entry));
  }

  private nextOf(entry: Entry): number {
    const { latestNext } = entry;
    if (latestNext === 0 || entry.latestEpoch !== this.epoch) return entry.next;
    return latestNext === END_OF_CHAIN ? 0 : latestNext;
  }

  private setNext(entry: Entry, next: number): void {
    this.pm.atomic(entry, { latestNext: next === 0 ? END_OF_CHAIN : next, latestEpoch: this.epoch });
  }
}
