// Any pointer, size or inode number may be the one word that commits a call.
import { type Exemption, exempt, type FieldChange, type Mechanism, publish, type Range } from 'afterimage';
import { NameRecord } from '../shared/directory-file.js';
import {
  BLOCK_BYTES,
  blockAt,
  blockOf,
  IndexBlock,
  indexOf,
  POINTER_BYTES,
  slotsPastEnd,
} from '../shared/radix-tree.js';
import { type Anchor, Inode, inodeAddress, Superblock } from './layout.js';

function wholeBlock(pointer: number): Range[] {
  return pointer === 0 ? [] : [{ address: blockOf(pointer), size: BLOCK_BYTES }];
}

function blockBehind(_holder: unknown, { newValue }: FieldChange): Range[] {
  return wholeBlock(Number(newValue));
}

/** What lay past the old end: the rest of the last block, and the pointers after those to it, or the root. */
function pastOldEnd({ $pm: pm, $address, root, size }: Anchor, { oldValue }: FieldChange): Range[] {
  const oldSize = Number(oldValue);
  if (size <= oldSize) return [];
  if (oldSize === 0) return [{ address: $address + Inode.offsetOf('root'), size: POINTER_BYTES }, ...wholeBlock(root)];
  const used = oldSize % BLOCK_BYTES;
  const last = used > 0 ? blockAt(pm, root, indexOf(oldSize)) : 0;
  const tail = last === 0 ? [] : [{ address: last + used, size: Math.min(BLOCK_BYTES - used, size - oldSize) }];
  return [...tail, ...slotsPastEnd(pm, { root, size: oldSize }, size)];
}

/** The name, the header of the free record after it, and the inode. */
function nameAndInode(record: NameRecord): Range[] {
  if (record.ino === 0) return [];
  const address = record.$address + NameRecord.size;
  return [
    { address, size: Math.min(record.rec_len, blockOf(record.$address) + BLOCK_BYTES - address) },
    { address: inodeAddress(record.$pm, record.ino), size: Inode.size },
  ];
}

export const mechanisms: readonly Mechanism[] = [
  publish({ name: 'pointer', struct: IndexBlock, commit: 'pointers', exposes: blockBehind }),
  publish({ name: 'root', struct: Inode, commit: 'root', exposes: blockBehind }),
  publish({ name: 'size', struct: Inode, commit: 'size', exposes: pastOldEnd }),
  publish({ name: 'root of the inode file', struct: Superblock, commit: 'root', exposes: blockBehind }),
  publish({ name: 'size of the inode file', struct: Superblock, commit: 'size', exposes: pastOldEnd }),
  publish({ name: 'name', struct: NameRecord, commit: 'ino', exposes: nameAndInode }),
];

export const exemptions: readonly Exemption[] = [
  exempt(Inode, ['mtime', 'ctime'], 'times are stored apart from the commit'),
  exempt(Inode, ['root'], 'a tree is made taller ahead of the write that needs it'),
  exempt(Superblock, ['root', 'size'], 'the inode file grows ahead of the call that needs a slot'),
  exempt(NameRecord, ['rec_len'], 'free records are merged ahead of the call that needs the room'),
];
