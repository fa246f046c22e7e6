// Adding to a file's radix tree. The inode's header must already be logged.
import { blocksAt, childOf, heightFor, slotOf, spanOf } from './block-tree.js';
import { BLOCK_BYTES, type Inode, LOG_DATA_BYTES, POINTER_BYTES, POINTERS_PER_NODE, TreeNode } from './layout.js';
import type { Transaction } from './transaction.js';

/** The most log entries that it takes to point at `count` adjacent blocks. */
export function entriesToMap(count: number): number {
  const leaves = Math.ceil((count - 1) / POINTERS_PER_NODE) + 1;
  return Math.ceil((count * POINTER_BYTES) / LOG_DATA_BYTES) + 2 * leaves;
}

function newNode(transaction: Transaction): number {
  const [node] = transaction.allocate(1);
  transaction.pm.fillNonTemporal(node, BLOCK_BYTES, 0);
  return node;
}

/** Makes a node's pointers from `firstSlot` on equal `children`, touching only the run that differs. */
function storeChildren(transaction: Transaction, node: number, firstSlot: number, children: readonly number[]): void {
  const { pm } = transaction;
  const differs = (child: number, index: number): boolean => child !== childOf(pm, node, firstSlot + index);
  const first = children.findIndex(differs);
  if (first < 0) return;
  const last = children.findLastIndex(differs);
  const { pointers } = TreeNode.at(pm, node);
  const address = pointers.addressOf(firstSlot + first);
  const length = (last - first + 1) * POINTER_BYTES;
  const isNew = transaction.isNew(node);
  if (!isNew) transaction.log(address, length);
  for (let index = first; index <= last; index++) pointers.set(firstSlot + index, children[index]);
  if (isNew) pm.flush(address, length);
}

/** Hangs `blocks` from index `first` under a block of `level`, which is 0 if absent. Returns what stands there now. */
function link(transaction: Transaction, top: number, level: number, first: number, blocks: readonly number[]): number {
  if (level === 0) return blocks[0];
  const node = top === 0 ? newNode(transaction) : top;
  const span = spanOf(level - 1);
  const children: number[] = [];
  for (let done = 0; done < blocks.length; ) {
    const index = first + done;
    const share = blocks.slice(done, done + span - (index % span));
    children.push(link(transaction, childOf(transaction.pm, node, slotOf(index, level)), level - 1, index, share));
    done += share.length;
  }
  storeChildren(transaction, node, slotOf(first, level), children);
  return node;
}

/** Makes `blocks` the file's data from index `first` on, growing the tree as needed. Leaves `i_blocks` alone. */
export function pointAt(transaction: Transaction, inode: Inode, first: number, blocks: readonly number[]): void {
  const height = Math.max(inode.height, heightFor(first + blocks.length - 1));
  let { root } = inode;
  for (let level = inode.height; level < height && root !== 0; level++) {
    const node = newNode(transaction);
    storeChildren(transaction, node, 0, [root]);
    root = node;
  }
  root = link(transaction, root, height, first, blocks);
  if (height !== inode.height) inode.height = height;
  if (root !== inode.root) inode.root = root;
}

export interface Mapping {
  /** The address of each block of the range. */
  readonly blocks: readonly number[];
  /** Those that were holes. They still hold whatever their last owner left. */
  readonly added: readonly number[];
}

/** Fills the holes from block `first` to block `last`. */
export function mapBlocks(transaction: Transaction, inode: Inode, first: number, last: number): Mapping {
  const present = blocksAt(inode, first, last);
  const added = transaction.allocate(present.filter((address) => address === 0).length);
  if (added.length === 0) return { blocks: present, added };
  let taken = 0;
  const blocks = present.map((address) => (address === 0 ? added[taken++] : address));
  pointAt(transaction, inode, first, blocks);
  inode.i_blocks += added.length;
  return { blocks, added };
}

/** Adds a block to the end of a file that is made of whole blocks, and returns its address. */
export function appendBlock(transaction: Transaction, inode: Inode): number {
  const index = inode.i_size / BLOCK_BYTES;
  const { blocks } = mapBlocks(transaction, inode, index, index);
  inode.i_size += BLOCK_BYTES;
  return blocks[0];
}
