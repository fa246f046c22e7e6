import { Errno, type Pm } from 'afterimage';
import { RangeSet } from '../shared/range-set.js';
import type { Allocator } from './allocator.js';
import type { Geometry } from './geometry.js';
import { type InodeSlot, reservedSlot } from './inode-slot.js';
import {
  FIRST_ORDINARY_INO,
  INODE_SLOT_SIZE,
  InodeRecord,
  LINE_SIZE,
  PAGE_SIZE,
  REPLICA_TABLE_HEADS_BLOCK,
  SLOTS_PER_CHUNK,
  TABLE_HEADS_BLOCK,
  TableLink,
} from './layout.js';

/** The link lies in the padding of a chunk's last slot. */
export const CHUNK_LINK_OFFSET: number = PAGE_SIZE - TableLink.size;
const INO_OFFSET = InodeRecord.offsetOf('nova_ino');

export interface Chunk {
  readonly primary: number;
  /** 0 without checksums. */
  readonly replica: number;
}

/** Where the pointers to the chunk after `previous` are kept, or those to the CPU's first chunk. */
export function linksAfter(previous: Chunk | undefined, cpu: number): Chunk {
  if (previous) return { primary: previous.primary + CHUNK_LINK_OFFSET, replica: previous.replica + CHUNK_LINK_OFFSET };
  const offset = cpu * LINE_SIZE;
  return { primary: TABLE_HEADS_BLOCK * PAGE_SIZE + offset, replica: REPLICA_TABLE_HEADS_BLOCK * PAGE_SIZE + offset };
}

/** Each CPU's chain of inode chunks, and which of its slots are taken. */
export class InodeTable {
  readonly chunks: Chunk[][] = [];
  readonly usedSlots: RangeSet[] = [];
  private readonly cpus: number;

  constructor(
    private readonly pm: Pm,
    private readonly geometry: Geometry,
    private readonly allocator: Allocator,
    private readonly replicated: boolean,
  ) {
    this.cpus = geometry.cpus;
    for (let cpu = 0; cpu < this.cpus; cpu++) {
      this.chunks.push([]);
      this.usedSlots.push(new RangeSet());
    }
  }

  load(): void {
    const { pm, geometry, replicated } = this;
    for (let cpu = 0; cpu < this.cpus; cpu++) {
      const chunks = this.chunks[cpu];
      for (let links = linksAfter(undefined, cpu); pm.readU64(links.primary) !== 0; ) {
        const chunk = { primary: pm.readU64(links.primary), replica: replicated ? pm.readU64(links.replica) : 0 };
        const isPlaced =
          geometry.isAllocatable(chunk.primary) && (!replicated || geometry.isAllocatable(chunk.replica));
        if (!isPlaced || chunks.length > pm.size / PAGE_SIZE) {
          throw new Errno('EIO', `the inode table of CPU ${cpu} has a damaged link`);
        }
        chunks.push(chunk);
        links = linksAfter(chunk, cpu);
      }
    }
  }

  grow(cpu: number): void {
    const { pm, allocator, replicated } = this;
    const chunk = {
      primary: allocator.allocatePage(cpu),
      replica: replicated ? allocator.allocateReplicaPage(cpu) : 0,
    };
    const links = linksAfter(this.chunks[cpu].at(-1), cpu);
    pm.fillNonTemporal(chunk.primary, PAGE_SIZE, 0);
    if (replicated) {
      pm.fillNonTemporal(chunk.replica, PAGE_SIZE, 0);
      // Nothing follows this link until the primary one is set.
      const replicaLink = TableLink.at(pm, links.replica);
      replicaLink.next_chunk = chunk.replica;
      pm.flush(replicaLink);
    }
    pm.fence();
    const link = TableLink.at(pm, links.primary);
    link.next_chunk = chunk.primary;
    pm.persist(link);
    this.chunks[cpu].push(chunk);
  }

  private firstSlot(cpu: number): number {
    return Math.ceil((FIRST_ORDINARY_INO - cpu) / this.cpus);
  }

  slotOf(ino: number): InodeSlot {
    if (ino < FIRST_ORDINARY_INO) return reservedSlot(this.pm, ino, this.replicated);
    const index = Math.floor(ino / this.cpus);
    const chunk = this.chunks[ino % this.cpus][Math.floor(index / SLOTS_PER_CHUNK)];
    if (!chunk) throw new Errno('EIO', `inode ${ino} is beyond the inode table`);
    const offset = (index % SLOTS_PER_CHUNK) * INODE_SLOT_SIZE;
    const record = InodeRecord.at(this.pm, chunk.primary + offset);
    return { ino, record, replica: this.replicated ? chunk.replica + offset : 0 };
  }

  /** The numbers of a CPU's slots in which either copy has ever been filled. */
  writtenInos(cpu: number): number[] {
    const { pm, replicated } = this;
    const chunks = this.chunks[cpu];
    const inos: number[] = [];
    for (let index = this.firstSlot(cpu); index < chunks.length * SLOTS_PER_CHUNK; index++) {
      const { primary, replica } = chunks[Math.floor(index / SLOTS_PER_CHUNK)];
      const offset = (index % SLOTS_PER_CHUNK) * INODE_SLOT_SIZE + INO_OFFSET;
      if (pm.readU32(primary + offset) !== 0 || (replicated && pm.readU32(replica + offset) !== 0)) {
        inos.push(index * this.cpus + cpu);
      }
    }
    return inos;
  }

  /** Takes the CPU's lowest free number, and grows its table if that lies beyond it. */
  allocate(cpu: number): number {
    const index = this.usedSlots[cpu].firstAbsent(this.firstSlot(cpu));
    if (index >= this.chunks[cpu].length * SLOTS_PER_CHUNK) this.grow(cpu);
    this.usedSlots[cpu].add(index);
    return index * this.cpus + cpu;
  }

  isUsed(ino: number): boolean {
    return this.usedSlots[ino % this.cpus].has(Math.floor(ino / this.cpus));
  }

  claim(ino: number): void {
    this.usedSlots[ino % this.cpus].add(Math.floor(ino / this.cpus));
  }

  free(ino: number): void {
    this.usedSlots[ino % this.cpus].delete(Math.floor(ino / this.cpus));
  }
}
