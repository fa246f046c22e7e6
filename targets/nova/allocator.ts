import { type Environment, Errno } from 'afterimage';
import { RangeSet } from '../shared/range-set.js';
import type { Geometry } from './geometry.js';
import { PAGE_SIZE } from './layout.js';

/** Pages that lie side by side on the device. */
export interface Pages {
  readonly address: number;
  readonly count: number;
}

/** The volatile free lists: for each CPU, the free block numbers in its share. */
export class Allocator {
  readonly freeLists: RangeSet[] = [];

  constructor(
    private readonly geometry: Geometry,
    private readonly environment: Pick<Environment, 'logError'>,
  ) {
    for (let cpu = 0; cpu < geometry.cpus; cpu++) this.freeLists.push(new RangeSet());
  }

  get freePages(): number {
    let pages = 0;
    for (const list of this.freeLists) pages += list.size;
    return pages;
  }

  freeEverything(): void {
    for (let cpu = 0; cpu < this.geometry.cpus; cpu++) {
      const start = this.geometry.allocatableStart(cpu);
      this.free(start, (this.geometry.allocatableEnd(cpu) - start) / PAGE_SIZE);
    }
  }

  /** Takes a page that is known to be in use off its list. It may be claimed more than once. */
  claim(page: number): void {
    if (!this.geometry.isAllocatable(page)) return;
    this.freeLists[this.geometry.cpuOf(page)].delete(page / PAGE_SIZE);
  }

  isFree(page: number): boolean {
    return this.freeLists[this.geometry.cpuOf(page)].has(page / PAGE_SIZE);
  }

  /** The CPU's own list, or the longest if that is empty. */
  private listFor(cpu: number): RangeSet {
    if (this.freeLists[cpu].size > 0) return this.freeLists[cpu];
    const longest = this.freeLists.reduce((best, list) => (list.size > best.size ? list : best));
    if (longest.size === 0) throw new Errno('ENOSPC');
    return longest;
  }

  /** Takes from the low end, and fewer pages than `wanted` if no free span is that long. */
  allocate(cpu: number, wanted: number): Pages {
    const list = this.listFor(cpu);
    const low = list.firstRun(wanted) ?? list.least;
    const count = Math.min(wanted, list.firstAbsent(low) - low);
    list.delete(low, count);
    return { address: low * PAGE_SIZE, count };
  }

  allocatePage(cpu: number): number {
    return this.allocate(cpu, 1).address;
  }

  /** Takes from the high end, so that one stray write is unlikely to hit both copies. */
  allocateReplicaPage(cpu: number): number {
    const list = this.listFor(cpu);
    const block = list.greatest;
    list.delete(block);
    return block * PAGE_SIZE;
  }

  free(address: number, count: number): void {
    const block = address / PAGE_SIZE;
    if (!this.geometry.isAllocatable(address)) {
      this.environment.logError(`nova: freeing block ${block}, which is not allocatable`);
    } else if (!this.freeLists[this.geometry.cpuOf(address)].add(block, count)) {
      this.environment.logError(`nova: freeing block ${block}, which is already free`);
    }
  }
}
