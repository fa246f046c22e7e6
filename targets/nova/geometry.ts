import { FIXED_BLOCKS, PAGE_SIZE, STRIP_SIZE, StripChecksums } from './layout.js';
import type { NovaOptions } from './options.js';

/** The replicas of the reserved inodes and of the superblock. */
const TRAILING_BLOCKS = 2;

/**
 * How the device is divided. Each CPU has an equal share, laid out as data checksums, parity, allocatable pages and
 * the second copy of the checksums. Positions are device addresses.
 */
export class Geometry {
  readonly cpus: number;
  /** Where the first share starts. */
  readonly start: number;
  readonly end: number;
  private readonly shareSize: number;
  private readonly checksumsSize: number;
  private readonly paritySize: number;

  /** `extraBlocks` are set aside after the fixed blocks, for a design built on this one. */
  constructor(deviceSize: number, { cpus, checksums }: NovaOptions, extraBlocks = 0) {
    const blocks = Math.floor(deviceSize / PAGE_SIZE) - FIXED_BLOCKS - extraBlocks - TRAILING_BLOCKS;
    const shareBlocks = Math.floor(blocks / cpus);
    const arraySize = (itemSize: number): number =>
      checksums ? Math.ceil((shareBlocks * itemSize) / PAGE_SIZE) * PAGE_SIZE : 0;
    this.cpus = cpus;
    this.start = (FIXED_BLOCKS + extraBlocks) * PAGE_SIZE;
    this.shareSize = shareBlocks * PAGE_SIZE;
    this.end = this.start + cpus * this.shareSize;
    this.checksumsSize = arraySize(StripChecksums.size);
    this.paritySize = arraySize(STRIP_SIZE);
  }

  cpuOf(address: number): number {
    return Math.floor((address - this.start) / this.shareSize);
  }

  private shareStart(cpu: number): number {
    return this.start + cpu * this.shareSize;
  }

  allocatableStart(cpu: number): number {
    return this.shareStart(cpu) + this.checksumsSize + this.paritySize;
  }

  allocatableEnd(cpu: number): number {
    return this.shareStart(cpu + 1) - this.checksumsSize;
  }

  isAllocatable(address: number): boolean {
    if (!(address >= this.start && address < this.end)) return false;
    const cpu = this.cpuOf(address);
    return address >= this.allocatableStart(cpu) && address < this.allocatableEnd(cpu);
  }

  private indexInShare(page: number): number {
    return ((page - this.start) % this.shareSize) / PAGE_SIZE;
  }

  checksumsOf(page: number): number {
    return this.shareStart(this.cpuOf(page)) + this.indexInShare(page) * StripChecksums.size;
  }

  replicaChecksumsOf(page: number): number {
    return this.allocatableEnd(this.cpuOf(page)) + this.indexInShare(page) * StripChecksums.size;
  }

  parityOf(page: number): number {
    return this.shareStart(this.cpuOf(page)) + this.checksumsSize + this.indexInShare(page) * STRIP_SIZE;
  }

  /** The page that a byte of the checksum or parity arrays protects. */
  pageProtectedBy(address: number): number {
    const cpu = this.cpuOf(address);
    const share = this.shareStart(cpu);
    const parity = share + this.checksumsSize;
    const replicas = this.allocatableEnd(cpu);
    if (address >= parity && address < replicas) return share + Math.floor((address - parity) / STRIP_SIZE) * PAGE_SIZE;
    return share + Math.floor((address - (address < parity ? share : replicas)) / StripChecksums.size) * PAGE_SIZE;
  }
}
