import type { Pm } from 'afterimage';
import { walkTree } from '../pmfs/block-tree.js';
import { initialiseInode, isFreeSlot } from '../pmfs/inode.js';
import type { InodeTable } from '../pmfs/inode-table.js';
import { BLOCK_BYTES, INODE_SLOT_BYTES } from '../pmfs/layout.js';
import type { Transactions } from '../pmfs/transaction.js';
import { RangeSet } from '../shared/range-set.js';
import type { AlignedAllocator } from './aligned-allocator.js';
import {
  ChunkLink,
  chainHeadAddressOf,
  FIRST_ORDINARY_INO,
  type Geometry,
  Inode,
  ROOT_INO,
  SAVED_INODES_INO,
} from './layout.js';

/** More than any device holds. */
const SLOTS_PER_CPU = 2 ** 24;

/** The inode table of WineFS: a chain of chunks for each CPU. Inode n is in slot n div cpus of CPU n mod cpus. */
export class InodeChunks implements InodeTable {
  readonly rootIno: number = ROOT_INO;
  /** The slots in use, each as its CPU times `SLOTS_PER_CPU` plus its index, so that a CPU's slots form runs. */
  used: RangeSet = new RangeSet();
  private readonly cpus: number;
  private readonly chunkBytes: number;
  private readonly slotsPerChunk: number;
  /** For each CPU, the addresses of its chunks. */
  private readonly chains: number[][] = [];

  /** Reads the chains, so the journals must have been recovered. */
  constructor(
    private readonly pm: Pm,
    geometry: Geometry,
    private readonly transactions: Transactions,
    private readonly blocks: AlignedAllocator,
  ) {
    this.cpus = geometry.cpus;
    this.chunkBytes = geometry.chunkKiB * 1024;
    this.slotsPerChunk = this.chunkBytes / INODE_SLOT_BYTES;
    for (let cpu = 0; cpu < this.cpus; cpu++) {
      const chain: number[] = [];
      this.chains.push(chain);
      for (let chunk = this.lastLink(cpu).next; chunk !== 0; chunk = this.lastLink(cpu).next) {
        if (chain.includes(chunk)) throw new Error(`the inode chunks of CPU ${cpu} form a loop`);
        chain.push(chunk);
      }
    }
  }

  private lastLink(cpu: number): ChunkLink {
    const last = this.chains[cpu].at(-1);
    return ChunkLink.at(this.pm, last === undefined ? chainHeadAddressOf(cpu) : this.linkIn(last));
  }

  private linkIn(chunk: number): number {
    return chunk + this.chunkBytes - ChunkLink.size;
  }

  private keyOf(ino: number): number {
    return (ino % this.cpus) * SLOTS_PER_CPU + Math.floor(ino / this.cpus);
  }

  at(ino: number): Inode {
    const slot = Math.floor(ino / this.cpus);
    const chunk = this.chains[ino % this.cpus][Math.floor(slot / this.slotsPerChunk)];
    if (chunk === undefined) throw new Error(`there is no inode ${ino}`);
    return Inode.at(this.pm, chunk + (slot % this.slotsPerChunk) * INODE_SLOT_BYTES);
  }

  findFree(): number {
    const { cpu } = this.transactions;
    const firstSlot = Math.ceil((FIRST_ORDINARY_INO - cpu) / this.cpus);
    const slot = this.used.firstAbsent(cpu * SLOTS_PER_CPU + firstSlot) % SLOTS_PER_CPU;
    if (slot >= this.chains[cpu].length * this.slotsPerChunk) this.grow(cpu);
    return slot * this.cpus + cpu;
  }

  private grow(cpu: number): void {
    const chunk = this.blocks.allocateRun(this.chunkBytes / BLOCK_BYTES);
    const link = this.lastLink(cpu);
    this.transactions.run(1, (transaction) => {
      transaction.log(link.$address, ChunkLink.size);
      this.pm.fillNonTemporal(chunk, this.chunkBytes, 0);
      link.next = chunk;
    });
    this.chains[cpu].push(chunk);
  }

  initialise(ino: number, mode: number, now: number): Inode {
    const inode = this.at(ino);
    initialiseInode(inode, mode, now);
    inode.pmfs_ino = ino;
    inode.huge_aligned_file = 0;
    return inode;
  }

  markUsed(ino: number): void {
    if (!this.used.add(this.keyOf(ino))) throw new Error(`inode ${ino} is in use already`);
  }

  markFree(ino: number): void {
    if (!this.used.delete(this.keyOf(ino))) throw new Error(`inode ${ino} is free already`);
  }

  forEachLive(visit: (inode: Inode, ino: number) => void): void {
    const { pm, cpus, chunkBytes } = this;
    for (let cpu = 0; cpu < cpus; cpu++) {
      let ino = cpu;
      for (const chunk of this.chains[cpu]) {
        for (let slot = chunk; slot < chunk + chunkBytes; slot += INODE_SLOT_BYTES, ino += cpus) {
          if (!isFreeSlot(pm, slot)) visit(Inode.at(pm, slot), ino);
        }
      }
    }
  }

  forEachBlock(visit: (address: number) => void): void {
    for (const chain of this.chains) {
      for (const chunk of chain) {
        for (let offset = 0; offset < this.chunkBytes; offset += BLOCK_BYTES) visit(chunk + offset);
      }
    }
    // An unmount that was cut short may have saved the inode ranges and not the block ranges.
    walkTree(this.at(SAVED_INODES_INO), visit);
  }

  isVacant(address: number): boolean {
    const offset = address % INODE_SLOT_BYTES;
    const isInSlots = (chunk: number): boolean => address >= chunk && address < this.linkIn(chunk);
    if (!this.chains.some((chain) => chain.some(isInSlots))) return false;
    return offset >= Inode.size || isFreeSlot(this.pm, address - offset);
  }
}
