import {
  array,
  at,
  type FieldChange,
  type Mechanism,
  publish,
  type Range,
  struct,
  syncThenPublish,
  trailing,
  u32,
  u64,
  type View,
} from 'afterimage';

export const MANIFEST = 'MANIFEST';
export const BUCKET_COUNT = 32;
export const MAX_LOGGED_KEYS = 128;

/** The heads of the two MemTables share a word, so that one store makes the first the second. */
export const Root = struct('root', {
  mutable: u32,
  immutable: u32,
  lastFile: u64,
  buckets: at(64, array(u64, BUCKET_COUNT)),
});
export type Root = View<typeof Root>;

/** `output` is the file that a flush or a compaction makes, or 0. `keys` are those that it has taken from its `inputs`. */
export const CompactionLog = struct('compaction_log', {
  inputs: array(u32, 2),
  output: u64,
  count: u64,
  keys: at(64, array(u32, MAX_LOGGED_KEYS)),
});
export type CompactionLog = View<typeof CompactionLog>;

export const LOG_ADDRESS: number = Root.size;
export const HEAP_START: number = LOG_ADDRESS + CompactionLog.size;

/** Of a MemTable, whose bottom layer is sorted, with the newest of a key first. */
export const Node = struct('node', { next: u32, key: u32, isTombstone: u32, length: u32, data: trailing('length') });
export type Node = View<typeof Node>;

export const IndexEntry = struct('index_entry', { next: u64, key: u64, location: u64 });
export type IndexEntry = View<typeof IndexEntry>;

export const Location = struct('location', { file: u32, offset: u32, size: u32 });
export type Location = View<typeof Location>;

/** What a store to a link exposes: an object that was put in before the one that the link led to. */
function insertedBy({ oldValue, newValue }: FieldChange, nextOf: (address: number) => number): number[] {
  // One store sets the heads of both MemTables.
  const [former, address] = [oldValue, newValue].map((word) => Number(BigInt.asUintN(32, word)));
  return address !== 0 && nextOf(address) === former ? [address] : [];
}

function newNode({ $pm }: Root | Node, change: FieldChange): Range[] {
  const nodeAt = (address: number): Node => Node.at($pm, address);
  return insertedBy(change, (address) => nodeAt(address).next).map((address) => ({
    address,
    size: Node.size + nodeAt(address).length,
  }));
}

export const mechanisms: readonly Mechanism[] = [
  publish({ name: 'first node', struct: Root, commit: 'mutable', exposes: newNode }),
  publish({ name: 'later node', struct: Node, commit: 'next', exposes: newNode }),
  publish({
    name: 'new key',
    struct: Root,
    commit: 'buckets',
    exposes: ({ $pm }, change) =>
      insertedBy(change, (address) => IndexEntry.at($pm, address).next).map((address) => ({
        address,
        size: IndexEntry.size,
      })),
  }),
  publish({
    name: 'repoint',
    struct: IndexEntry,
    commit: 'location',
    exposes: ({ location }) => [{ address: location, size: Location.size }],
  }),
  syncThenPublish({ name: 'tables', prepares: (path) => path.endsWith('.sst'), by: { manifest: MANIFEST } }),
];
