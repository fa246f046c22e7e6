// Where PMFS keeps things. WineFS has a geometry of its own.
import { BLOCK_BYTES, RING_BYTES } from './layout.js';

export const TABLE_INODE_ADDRESS = 192;
export const SPARE_SUPERBLOCK_ADDRESS = 512;
export const RING_ADDRESS: number = BLOCK_BYTES;
export const FIRST_BLOCK: number = (RING_ADDRESS + RING_BYTES) / BLOCK_BYTES;
