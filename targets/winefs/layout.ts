import { struct, u8, u32, u64, type View } from 'afterimage';
import { BLOCK_BYTES, COMMON_INODE_FIELDS, DESCRIPTOR_ADDRESS, LINE_BYTES, RING_BYTES } from '../pmfs/layout.js';

export const SPARE_SUPERBLOCK_ADDRESS = 8192;
const CHAIN_HEADS_ADDRESS = 4 * BLOCK_BYTES;
const RINGS_ADDRESS = 9 * BLOCK_BYTES;

export const ROOT_INO = 1;
export const SAVED_BLOCKS_INO = 2;
export const SAVED_INODES_INO = 3;
export const FIRST_ORDINARY_INO = 32;

export const Inode = struct(
  'pmfs_inode',
  { ...COMMON_INODE_FIELDS, pmfs_ino: u64, rdev: u32, huge_aligned_file: u8, numa_node: u8, padding: u32 },
  { size: 96 },
);
export type Inode = View<typeof Inode>;

/** Starts a CPU's chain of inode chunks. Another fills the last bytes of each chunk, which its last slot leaves over. */
export const ChunkLink = struct('pmfs_chunk_link', { next: u64 });
export type ChunkLink = View<typeof ChunkLink>;

/** Fixed when the device is formatted. In the original, extents and chunks are both 2 MiB. */
export type Geometry = {
  readonly cpus: number;
  readonly extentKiB: number;
  readonly chunkKiB: number;
};

export function blocksIn(kibibytes: number): number {
  return (kibibytes * 1024) / BLOCK_BYTES;
}

export function descriptorAddressOf(cpu: number): number {
  return DESCRIPTOR_ADDRESS + cpu * LINE_BYTES;
}

export function chainHeadAddressOf(cpu: number): number {
  return CHAIN_HEADS_ADDRESS + cpu * LINE_BYTES;
}

export function ringAddressOf(cpu: number): number {
  return RINGS_ADDRESS + cpu * RING_BYTES;
}

/** The first allocatable block: the first after the rings that starts an extent. */
export function firstBlockOf({ cpus, extentKiB }: Geometry): number {
  const extentBlocks = blocksIn(extentKiB);
  return Math.ceil(ringAddressOf(cpus) / BLOCK_BYTES / extentBlocks) * extentBlocks;
}

/** The first block after those that formatting takes: an inode chunk for each CPU, then the root directory's. */
export function firstUnusedBlockOf(geometry: Geometry): number {
  return firstBlockOf(geometry) + geometry.cpus * blocksIn(geometry.chunkKiB) + 1;
}
