// The rules of soft updates. A store to a line that the bitmap does not mark prepares a new object, and any other
// changes one that the consistent view may reach.
import {
  type AnyView,
  type FieldChange,
  type Mechanism,
  persistBefore,
  type Range,
  rebuilt,
  redoLog,
  type StoreSelection,
} from 'afterimage';
import { kindOfMode } from '../shared/modes.js';
import { BLOCK_BYTES, blocksIn, DataBlock, IndexBlock, indexOf, walkTree } from '../shared/radix-tree.js';
import { isMarked } from './allocator.js';
import { treeOf } from './inodes.js';
import {
  BitmapWord,
  Entry,
  geometryOf,
  HashTable,
  Inode,
  inodeAt,
  Journal,
  LINE_BYTES,
  Name,
  nameBytesOf,
} from './layout.js';

type Stores = StoreSelection<AnyView>;

function isAllocated({ $pm: pm, $address }: AnyView): boolean {
  return isMarked(pm, geometryOf(pm).lineBitmap, $address / LINE_BYTES);
}

function isNew(object: AnyView): boolean {
  return !isAllocated(object);
}

/** Checks the fields against the struct, and then forgets its type, so that selections can be listed together. */
function selection<V extends AnyView>(stores: StoreSelection<V>): Stores {
  return stores as unknown as Stores;
}

const heads = selection({ struct: HashTable, when: isAllocated });
const links = selection({ struct: Entry, fields: ['next', 'ino'], when: isAllocated });
const pointers = selection({ struct: IndexBlock });
const roots = selection({ struct: Inode, fields: ['root'], when: isAllocated });
const sizes = selection({ struct: Inode, fields: ['size'], when: isAllocated });
const data = selection({ struct: DataBlock });
const marks = selection({ struct: BitmapWord, when: (_word, { oldValue, newValue }) => newValue > oldValue });
const frees = selection({ struct: BitmapWord, when: (_word, { oldValue, newValue }) => newValue < oldValue });

const newObjects = [
  selection({ struct: Entry, fields: ['name', 'ino', 'next'], when: isNew }),
  selection({ struct: Name, when: isNew }),
  selection({ struct: Inode, when: isNew }),
  selection({ struct: HashTable, when: isNew }),
  data,
];

/** The entry that a head now leads to, its name and its inode, and a new inode's table or text. */
function behindHead({ $pm: pm }: AnyView, { oldValue, newValue }: FieldChange): Range[] {
  const entry = Entry.at(pm, Number(newValue));
  if (newValue === 0n || entry.next !== Number(oldValue)) return [];
  const inode = inodeAt(pm, entry.ino);
  const isFirstName = inode.links === 1 && kindOfMode(inode.mode) !== 'file';
  return [
    { address: entry.$address, size: Entry.size },
    { address: entry.name, size: nameBytesOf(entry) },
    { address: inode.$address, size: Inode.size },
    { address: inode.root, size: isFirstName ? inode.size : 0 },
  ];
}

function behindPointer(_holder: AnyView, { newValue }: FieldChange): Range[] {
  return newValue === 0n ? [] : [{ address: Number(newValue), size: BLOCK_BYTES }];
}

function pastOldEnd({ $pm: pm, $address }: AnyView, { oldValue }: FieldChange): Range[] {
  const { root, size } = treeOf(Inode.at(pm, $address));
  const oldSize = Number(oldValue);
  const ranges: Range[] = [];
  if (size <= oldSize) return ranges;
  walkTree(pm, root, indexOf(oldSize), blocksIn(size), (block, level, index) => {
    const start = Math.max(oldSize - index * BLOCK_BYTES, 0);
    const end = Math.min(size - index * BLOCK_BYTES, BLOCK_BYTES);
    if (level === 0) ranges.push({ address: block + start, size: end - start });
  });
  return ranges;
}

function rules(
  name: string,
  firsts: readonly Stores[],
  seconds: readonly Stores[],
  within?: typeof behindHead,
): Mechanism[] {
  return firsts.flatMap((earlier) => seconds.map((later) => persistBefore({ name, earlier, later, within })));
}

export const mechanisms: readonly Mechanism[] = [
  ...rules('objects before their link', newObjects, [heads], behindHead),
  ...rules('a block before its pointer', [data], [pointers, roots], behindPointer),
  ...rules('data before the size', [data], [sizes], pastOldEnd),
  ...rules('pointers before the inode', [pointers], [roots, sizes]),
  ...rules('allocation before use', [marks], [heads, pointers, roots]),
  ...rules('a new name before the removal of the old', [heads, links], [heads, links]),
  ...rules('detach before free', [heads, links, pointers, roots, sizes], [frees]),
  rebuilt({ name: 'latest pointers', struct: Entry, fields: ['latestNext', 'latestEpoch'] }),
  redoLog({
    name: 'inode journal',
    record: Journal,
    validBy: { flag: 'ino' },
    retiredBy: 'ino',
    replays: ({ $pm: pm, $address, ino }) => {
      const size = Journal.offsetOf('ino');
      const bytes = pm.bytes.subarray($address, $address + size);
      return [{ address: ino * LINE_BYTES + Inode.offsetOf('height'), size, bytes }];
    },
  }),
];
