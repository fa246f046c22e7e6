import { Errno, type Pm } from 'afterimage';
import { encodeName } from '../shared/names.js';
import { NOVA_MAGIC, PAGE_SIZE, pageOf, SuperBlock } from './layout.js';
import type { NovaOptions } from './options.js';
import { checksumOf, copyRecord, reconcile } from './replicas.js';

const CHECKSUM_OFFSET = SuperBlock.offsetOf('s_sum');

export function superblockReplica(pm: Pm): number {
  return pageOf(pm.size) - PAGE_SIZE;
}

/** The superblock has a checksum and a replica whatever the options say. */
function publish(superblock: SuperBlock): void {
  const pm = superblock.$pm;
  superblock.s_sum = checksumOf(pm, superblock.$address, SuperBlock.size, CHECKSUM_OFFSET);
  pm.persist(superblock);
  copyRecord(superblock, superblockReplica(pm));
}

export function formatSuperblock(pm: Pm, options: NovaOptions, now: number): void {
  const superblock = SuperBlock.at(pm, 0);
  superblock.s_magic = NOVA_MAGIC;
  superblock.s_blocksize = PAGE_SIZE;
  superblock.s_size = pm.size;
  superblock.s_volume_name = encodeName('nova');
  superblock.s_wtime = now;
  superblock.s_metadata_csum = Number(options.checksums);
  superblock.s_data_csum = Number(options.checksums);
  superblock.s_data_parity = Number(options.checksums);
  publish(superblock);
}

export function readSuperblock(pm: Pm, options: NovaOptions): SuperBlock {
  const superblock = SuperBlock.at(pm, 0);
  if (!reconcile(superblock, superblockReplica(pm), CHECKSUM_OFFSET) || superblock.s_magic !== NOVA_MAGIC) {
    throw new Errno('EINVAL', 'the device has no intact NOVA superblock');
  }
  if (superblock.s_size !== pm.size) {
    throw new Errno('EINVAL', `the file system has ${superblock.s_size} bytes and the device ${pm.size}`);
  }
  if (superblock.s_metadata_csum !== Number(options.checksums)) {
    throw new Errno('EINVAL', `the device was not formatted with checksums=${options.checksums}`);
  }
  return superblock;
}

export function updateSuperblock(pm: Pm, epoch: number, now: number): void {
  const superblock = SuperBlock.at(pm, 0);
  superblock.s_epoch_id = epoch;
  superblock.s_mtime = now;
  superblock.s_wtime = now;
  publish(superblock);
}
