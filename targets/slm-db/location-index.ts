import type { Pm } from 'afterimage';
import type { CellHeap } from '../shared/cell-heap.js';
import { BUCKET_COUNT, IndexEntry, Location, type Root } from './layout.js';

export type Place = Pick<Location, 'file' | 'offset' | 'size'>;

/** From each key in a file to its location object. Every change is one store. */
export class LocationIndex {
  private readonly pm: Pm;
  private readonly counts = new Map<number, number>();

  constructor(
    private readonly root: Root,
    private readonly heap: CellHeap,
  ) {
    this.pm = root.$pm;
    for (const entry of this.entries()) {
      heap.claim(entry.$address, IndexEntry.size);
      heap.claim(entry.location, Location.size);
      this.count(entry.location, 1);
    }
  }

  /** How many keys lead to a file. */
  countIn(file: number): number {
    return this.counts.get(file) ?? 0;
  }

  private count(location: number, change: number): void {
    const { file } = Location.at(this.pm, location);
    this.counts.set(file, this.countIn(file) + change);
  }

  private release(location: number): void {
    this.count(location, -1);
    this.heap.free(location, Location.size);
  }

  private chainOf(bucket: number, chain: IndexEntry[] = []): IndexEntry[] {
    for (let address = this.root.buckets.get(bucket); address !== 0; ) {
      const entry = IndexEntry.at(this.pm, address);
      chain.push(entry);
      address = entry.next;
    }
    return chain;
  }

  private entryOf(key: number): IndexEntry | undefined {
    for (let address = this.root.buckets.get(key % BUCKET_COUNT); address !== 0; ) {
      const entry = IndexEntry.at(this.pm, address);
      if (entry.key === key) return entry;
      address = entry.next;
    }
    return undefined;
  }

  private entries(): IndexEntry[] {
    const entries: IndexEntry[] = [];
    for (let bucket = 0; bucket < BUCKET_COUNT; bucket++) this.chainOf(bucket, entries);
    return entries;
  }

  all(): [number, Location][] {
    return this.entries().map(({ key, location }) => [key, Location.at(this.pm, location)]);
  }

  find(key: number): Location | undefined {
    const entry = this.entryOf(key);
    return entry && Location.at(this.pm, entry.location);
  }

  repoint(key: number, { file, offset, size }: Place): void {
    const { pm, heap, root } = this;
    const location = Location.at(pm, heap.take(Location.size));
    location.file = file;
    location.offset = offset;
    location.size = size;
    pm.persist(location);
    const known = this.entryOf(key);
    const entry = known ?? IndexEntry.at(pm, heap.take(IndexEntry.size));
    this.count(location.$address, 1);
    if (known) this.release(known.location);
    else {
      entry.next = root.buckets.get(key % BUCKET_COUNT);
      entry.key = key;
    }
    entry.location = location.$address;
    pm.persist(entry);
    if (known) return;
    root.buckets.set(key % BUCKET_COUNT, entry.$address);
    pm.persist(root.buckets.addressOf(key % BUCKET_COUNT), 8);
  }

  remove(key: number): void {
    const chain = this.chainOf(key % BUCKET_COUNT);
    const position = chain.findIndex((one) => one.key === key);
    if (position < 0) return;
    const link =
      position > 0
        ? chain[position - 1].$address + IndexEntry.offsetOf('next')
        : this.root.buckets.addressOf(key % BUCKET_COUNT);
    this.pm.writeU64(link, chain[position].next);
    this.pm.persist(link, 8);
    this.release(chain[position].location);
    this.heap.free(chain[position].$address, IndexEntry.size);
  }
}
