import type { Pm } from 'afterimage';
import { encodeName } from '../shared/names.js';
import { BLOCK_BYTES, DESCRIPTOR_ADDRESS, Superblock } from './layout.js';
import type { Transaction } from './transaction.js';

const MAGIC = 0xeffc;
const SUMMED_FROM = Superblock.offsetOf('s_magic');
const SUMMED_TO = Superblock.offsetOf('s_start_dynamic');
const COUNTERS_FROM = Superblock.offsetOf('s_wtime');

/** CRC-16 with the reflected polynomial 0xA001, in the closed form that takes a byte at a time without a table. */
export function crc16(bytes: Uint8Array): number {
  let crc = 0xffff;
  for (let index = 0; index < bytes.length; index++) {
    const byte = (crc ^ bytes[index]) & 0xff;
    const parity = (0x6996 >> ((byte ^ (byte >> 4)) & 0xf)) & 1;
    crc = (crc >> 8) ^ (byte << 6) ^ (byte << 7) ^ (parity * 0xc001);
  }
  return crc;
}

function checksumOf({ $pm, $address }: Superblock): number {
  return crc16($pm.bytes.subarray($address + SUMMED_FROM, $address + SUMMED_TO));
}

function isSound(superblock: Superblock): boolean {
  return superblock.s_magic === MAGIC && superblock.s_sum === checksumOf(superblock);
}

/** Copies the part that never changes. The counters are kept up in the first superblock alone. */
function copySuperblock(pm: Pm, to: number, from: number): void {
  pm.copy(to, from, SUMMED_TO);
  pm.persist(to, SUMMED_TO);
}

/** The last step of formatting: the device is a file system once this returns. */
export function writeSuperblocks(pm: Pm, name: string, tableInodeAddress: number, spareAddress: number): void {
  const superblock = Superblock.at(pm, 0);
  superblock.s_magic = MAGIC;
  superblock.s_blocksize = BLOCK_BYTES;
  superblock.s_size = pm.size;
  superblock.s_volume_name = encodeName(name);
  superblock.s_journal_offset = DESCRIPTOR_ADDRESS;
  superblock.s_inode_table_offset = tableInodeAddress;
  superblock.s_sum = checksumOf(superblock);
  pm.flush(superblock.$address, SUMMED_TO);
  copySuperblock(pm, spareAddress, 0);
}

/** Repairs the superblock from its spare if need be. */
export function readSuperblock(pm: Pm, spareAddress: number): Superblock {
  const superblock = Superblock.at(pm, 0);
  if (!isSound(superblock)) {
    if (!isSound(Superblock.at(pm, spareAddress))) throw new Error('neither the superblock nor its spare is sound');
    copySuperblock(pm, 0, spareAddress);
  }
  if (superblock.s_size !== pm.size) {
    throw new Error(`the file system has ${superblock.s_size} bytes, but the device has ${pm.size}`);
  }
  return superblock;
}

export function stampMountTime(superblock: Superblock, now: number): void {
  const pm = superblock.$pm;
  pm.atomic(superblock, { s_mtime: now, s_wtime: now });
  pm.persist(superblock, 's_mtime');
}

/** Logs the part that an unmount fills in, and stamps it. */
export function logCounters(transaction: Transaction, now: number): Superblock {
  const superblock = Superblock.at(transaction.pm, 0);
  transaction.log(COUNTERS_FROM, Superblock.size - COUNTERS_FROM);
  superblock.s_wtime = now;
  return superblock;
}
