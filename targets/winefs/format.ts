import type { Environment, Pm } from 'afterimage';
import { formatRoot } from '../pmfs/first-inodes.js';
import { formatJournal } from '../pmfs/journal.js';
import { BLOCK_BYTES, INODE_SLOT_BYTES } from '../pmfs/layout.js';
import { writeSuperblocks } from '../pmfs/superblock.js';
import {
  ChunkLink,
  chainHeadAddressOf,
  descriptorAddressOf,
  firstBlockOf,
  firstUnusedBlockOf,
  type Geometry,
  Inode,
  ROOT_INO,
  ringAddressOf,
  SPARE_SUPERBLOCK_ADDRESS,
} from './layout.js';

export function format(pm: Pm, environment: Environment<Geometry>): void {
  const geometry = environment.options;
  const { cpus, chunkKiB, extentKiB } = geometry;
  const usedBytes = firstUnusedBlockOf(geometry) * BLOCK_BYTES;
  if (chunkKiB > extentKiB) throw new Error(`chunkKiB (${chunkKiB}) must not exceed extentKiB (${extentKiB})`);
  if (usedBytes > pm.size)
    throw new Error(`these options need a device of at least ${usedBytes} bytes: raise deviceMiB`);
  const chunkBytes = chunkKiB * 1024;
  const firstChunkOf = (cpu: number): number => firstBlockOf(geometry) * BLOCK_BYTES + cpu * chunkBytes;

  pm.fillNonTemporal(0, ringAddressOf(0), 0);
  pm.fillNonTemporal(firstChunkOf(0), cpus * chunkBytes, 0);
  for (let cpu = 0; cpu < cpus; cpu++) {
    formatJournal(pm, descriptorAddressOf(cpu), ringAddressOf(cpu));
    const head = ChunkLink.at(pm, chainHeadAddressOf(cpu));
    head.next = firstChunkOf(cpu);
    pm.flush(head);
  }
  const root = Inode.at(pm, firstChunkOf(ROOT_INO % cpus) + Math.floor(ROOT_INO / cpus) * INODE_SLOT_BYTES);
  root.pmfs_ino = ROOT_INO;
  formatRoot(root, ROOT_INO, usedBytes - BLOCK_BYTES, environment.now());
  writeSuperblocks(pm, 'winefs', descriptorAddressOf(cpus), SPARE_SUPERBLOCK_ADDRESS);
}
