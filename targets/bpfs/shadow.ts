// Short-circuit shadow paging. A call's edits are gathered in DRAM. Then blocks are copied, from the leaves up, until
// all that can be seen of the call is a store to one word.
import { Errno, type Pm } from 'afterimage';
import { Overlay } from '../shared/overlay.js';
import {
  BLOCK_BYTES,
  blockAt,
  blockOf,
  heightOf,
  indexOf,
  MAX_HEIGHT,
  POINTER_BYTES,
  type Position,
  slotIn,
  storePointer,
} from '../shared/radix-tree.js';
import type { SlotPool } from '../shared/slot-pool.js';
import type { Epochs } from './epochs.js';
import { anchorOf, INODE_FILE, Inode, inodeOffset, Superblock } from './layout.js';

const WORD_BYTES = 8;

/** A block's position in the whole tree. */
export interface Place extends Position {
  readonly ino: number;
}

/** A change to bytes of a block that is in use. */
export interface Edit {
  readonly place: Place;
  readonly address: number;
  readonly length: number;
  /** False if nothing leads to the bytes yet, as for those past the end of a file. */
  readonly isVisible: boolean;
  /** Makes the change at `address`, or at the same offset in a copy of the block. */
  apply(address: number): void;
}

const SUPERBLOCK: Place = { ino: INODE_FILE, level: MAX_HEIGHT + 1, index: 0 };

export function placeOfInode(ino: number): Place {
  return ino === INODE_FILE ? SUPERBLOCK : { ino: INODE_FILE, level: 0, index: indexOf(inodeOffset(ino)) };
}

/** Every block has a lower rank than the one that points to it. */
function rankOf({ ino, level }: Place): number {
  return ino === INODE_FILE ? MAX_HEIGHT + 1 + level : level;
}

function isAtomic({ address, length }: Edit): boolean {
  return (address % WORD_BYTES) + length <= WORD_BYTES;
}

export class Shadow {
  /** The tree's pointers, with this call's edits. */
  readonly pointers: Overlay;
  private edits: Edit[] = [];
  private readonly allocated = new Set<number>();
  private readonly replaced: number[] = [];

  constructor(
    readonly pm: Pm,
    readonly epochs: Epochs,
    private readonly blocks: SlotPool,
  ) {
    this.pointers = new Overlay(pm);
  }

  allocate(): number {
    const number = this.blocks.take();
    if (number === undefined) throw new Errno('ENOSPC');
    this.allocated.add(number * BLOCK_BYTES);
    return number * BLOCK_BYTES;
  }

  /** The block stays as it is until the commit. */
  release(block: number): void {
    this.replaced.push(block);
  }

  edit(edit: Edit): void {
    if (this.allocated.has(blockOf(edit.address))) this.applyInPlace(edit);
    else this.edits.push(edit);
  }

  setPointer(place: Place, slot: number, block: number, isVisible: boolean): void {
    this.pointers.set(slot, block);
    const apply = (address: number): void => storePointer(this.pm, address, block);
    this.edit({ place, address: slot, length: POINTER_BYTES, isVisible, apply });
  }

  setAnchor(ino: number, field: 'root' | 'size', value: number, isVisible: boolean): void {
    const offset = ino === INODE_FILE ? Superblock.offsetOf(field) : Inode.offsetOf(field);
    const apply = (address: number): void => {
      const anchor =
        ino === INODE_FILE ? Superblock.at(this.pm, address - offset) : Inode.at(this.pm, address - offset);
      if (field === 'root') anchor.root = value;
      else anchor.size = value;
    };
    const address = anchorOf(this.pm, ino).$address + offset;
    this.edit({ place: placeOfInode(ino), address, length: WORD_BYTES, isVisible, apply });
  }

  /** Leaves the commit in the current epoch, which must end before the replaced blocks are written again. */
  commit(): void {
    let visible = this.visibleEdits();
    while (visible.length > 1 || (visible.length === 1 && !isAtomic(visible[0]))) {
      this.copyBlockOf(visible.reduce((lowest, edit) => (rankOf(edit.place) < rankOf(lowest.place) ? edit : lowest)));
      visible = this.visibleEdits();
    }
    for (const edit of this.edits) if (!edit.isVisible) this.applyInPlace(edit);
    this.epochs.barrier();
    for (const edit of visible) this.applyInPlace(edit);
    for (const block of this.replaced) this.blocks.free(block / BLOCK_BYTES);
  }

  abort(): void {
    for (const block of this.allocated) this.blocks.free(block / BLOCK_BYTES);
  }

  private visibleEdits(): Edit[] {
    return this.edits.filter((edit) => edit.isVisible);
  }

  private applyInPlace(edit: Edit): void {
    edit.apply(edit.address);
    this.epochs.include(edit.address, edit.length);
  }

  /** Moves a block's edits into a copy, which leaves one edit of the pointer to it. */
  private copyBlockOf({ place, address }: Edit): void {
    const { pm } = this;
    const block = blockOf(address);
    const own = this.edits.filter((edit) => blockOf(edit.address) === block);
    this.edits = this.edits.filter((edit) => blockOf(edit.address) !== block);
    const copy = this.allocate();
    if (own.every((edit) => edit.length < BLOCK_BYTES)) pm.copy(copy, block, BLOCK_BYTES);
    for (const edit of own) edit.apply(copy + edit.address - block);
    this.epochs.include(copy, BLOCK_BYTES);
    this.release(block);

    const { ino, level, index } = place;
    const { root } = anchorOf(pm, ino);
    if (level === heightOf(root)) {
      this.setAnchor(ino, 'root', copy + level, true);
      return;
    }
    const slot = slotIn(blockAt(pm, root, index, level + 1), level + 1, index);
    this.setPointer({ ino, level: level + 1, index }, slot, copy, true);
  }
}
