// The log at the device's end: a block of entries, and then the blocks that hold their bytes.
import { array, type Mechanism, type Pm, publish, type Range, struct, u16, u32, u64, type View } from 'afterimage';
import { BLOCK_BYTES, type Inode } from '../pmfs/layout.js';
import { commitPointerOf, HALF_BLOCK, type SplitWrite } from './edges.js';

export const ENTRY_COUNT = 4;
export const RESERVED_BLOCKS: number = 1 + ENTRY_COUNT;
export const State = { Free: 0, Commit: 1, Checkpoint: 2 } as const;

/** `bytes` is the address of a block, half for each edge. */
export const Entry = struct(
  'edge_entry',
  { state: u64, destinations: array(u64, 2), lengths: array(u16, 2), oldPointer: u32, pointer: u64, bytes: u64 },
  { size: 64 },
);
export type Entry = View<typeof Entry>;

export function entryAt(pm: Pm, index: number): Entry {
  return Entry.at(pm, pm.size - RESERVED_BLOCKS * BLOCK_BYTES + index * Entry.size);
}

export function logBlockOf(pm: Pm, index: number): number {
  return pm.size - (ENTRY_COUNT - index) * BLOCK_BYTES;
}

/** Where each edge's logged bytes are, and where they belong. */
export function edgesOf({ bytes, lengths, destinations }: Entry): (Range & { readonly destination: number })[] {
  return [0, 1]
    .map((side) => ({
      address: bytes + side * HALF_BLOCK,
      size: lengths.get(side),
      destination: destinations.get(side),
    }))
    .filter(({ size }) => size > 0);
}

export function fillEntry(entry: Entry, inode: Inode, { edges }: SplitWrite, bytes: number): void {
  for (const [side, { address, data }] of edges.entries()) {
    entry.destinations.set(side, address);
    entry.lengths.set(side, data.length);
  }
  entry.pointer = commitPointerOf(inode);
  entry.oldPointer = inode.padding;
  entry.bytes = bytes;
  entry.$pm.flush(entry);
}

export function hasCommitted({ $pm, pointer, oldPointer }: Entry): boolean {
  return $pm.readU32(pointer) !== oldPointer;
}

export function setState(entry: Entry, state: number): void {
  entry.state = state;
  entry.$pm.persist(entry, 'state');
}

/** Puts the logged bytes in the file. */
export function applyEdges(entry: Entry): void {
  for (const { address, size, destination } of edgesOf(entry)) {
    entry.$pm.copy(destination, address, size);
    entry.$pm.flush(destination, size);
  }
  entry.$pm.fence();
}

export const edgeLog: Mechanism = publish({
  name: 'edge log',
  struct: Entry,
  commit: 'state',
  exposes: (entry) =>
    entry.state === State.Commit ? [{ address: entry.$address + 8, size: Entry.size - 8 }, ...edgesOf(entry)] : [],
});
