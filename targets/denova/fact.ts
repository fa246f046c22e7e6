// Reading the FACT, the persistent table from the fingerprints of pages to the blocks that hold them.
import { Errno, type Pm } from 'afterimage';
import { FACT_START, FactSlot, homeSlots, IDLE, NO_SLOT, prefixBits, slotAddress, slotIndex } from './layout.js';

const BLOCK_OFFSET = FactSlot.offsetOf('block');
const PREV_OFFSET = FactSlot.offsetOf('prev');
const NEXT_OFFSET = FactSlot.offsetOf('next');
const DELETE_OFFSET = FactSlot.offsetOf('delete_ptr');

/** The slots that are not as formatted. Links left behind in an empty slot of the upper half do not count. */
export interface Survey {
  /** Home slots with a record, a chain or a marker. */
  readonly homes: number[];
  /** Slots of the upper half with a record. */
  readonly collisions: number[];
  /** Blocks with a delete pointer. */
  readonly blocks: number[];
}

export class Fact {
  readonly homeSlots: number;

  constructor(readonly pm: Pm) {
    this.homeSlots = homeSlots(pm.size);
  }

  format(): void {
    const slot = Buffer.alloc(FactSlot.size);
    for (const offset of [PREV_OFFSET, NEXT_OFFSET, DELETE_OFFSET]) slot.writeBigInt64LE(BigInt(NO_SLOT), offset);
    this.pm.writeNonTemporal(FACT_START, Buffer.alloc(2 * this.homeSlots * FactSlot.size, slot));
    this.pm.fence();
  }

  slot(index: number): FactSlot {
    if (!(index >= 0 && index < 2 * this.homeSlots)) throw new Errno('EIO', `the FACT has no slot ${index}`);
    return FactSlot.at(this.pm, slotAddress(index));
  }

  homeOf(fingerprint: Uint8Array): number {
    const prefix = (fingerprint[0] << 24) | (fingerprint[1] << 16) | (fingerprint[2] << 8) | fingerprint[3];
    return prefix >>> (32 - prefixBits(this.pm.size));
  }

  /** The slots of the upper half that `link` leads through, from the home slot until it gives `end`. */
  private follow(home: number, link: 'prev' | 'next', end: number): number[] {
    const nodes: number[] = [];
    for (let index = this.slot(home)[link]; index !== end; index = this.slot(index)[link]) {
      if (index < this.homeSlots || nodes.includes(index)) {
        throw new Errno('EIO', `the ${link} links of FACT chain ${home} are broken: they lead to slot ${index}`);
      }
      nodes.push(index);
    }
    return nodes;
  }

  /** The home slot, and then the slots that hold its collisions. */
  chain(home: number): number[] {
    return [home, ...this.follow(home, 'next', NO_SLOT)];
  }

  /** The same by the `prev` links, for a chain whose marker names its last slot. */
  chainFromMarker(home: number): number[] {
    return [home, ...this.follow(home, 'prev', home).reverse()];
  }

  find(fingerprint: Uint8Array): FactSlot | undefined {
    for (const index of this.chain(this.homeOf(fingerprint))) {
      const slot = this.slot(index);
      if (slot.block !== 0 && Buffer.compare(slot.fingerprint, fingerprint) === 0) return slot;
    }
    return undefined;
  }

  /** The record of a block, found by its delete pointer, which spares hashing the page again. */
  recordOf(block: number): FactSlot | undefined {
    const index = this.slot(block).delete_ptr;
    return index === NO_SLOT ? undefined : this.slot(index);
  }

  /** There always is one, as the upper half has a slot for each block. */
  vacantSlot(): number {
    let index = this.homeSlots;
    while (this.slot(index).block !== 0) index++;
    return index;
  }

  /** Every recovery reads the whole table, so this makes no views and reads just the low word of each field. */
  survey(): Survey {
    const { homeSlots } = this;
    const { view } = this.pm;
    const survey: Survey = { homes: [], collisions: [], blocks: [] };
    const { size } = FactSlot;
    const half = homeSlots * size;
    for (let index = 0, address = FACT_START; index < homeSlots; index++, address += size) {
      const isInUse =
        view.getInt32(address + BLOCK_OFFSET, true) !== 0 ||
        view.getInt32(address + PREV_OFFSET, true) !== IDLE ||
        view.getInt32(address + NEXT_OFFSET, true) !== NO_SLOT;
      if (isInUse) survey.homes.push(index);
      if (view.getInt32(address + DELETE_OFFSET, true) !== NO_SLOT) survey.blocks.push(index);
      if (view.getInt32(address + half + BLOCK_OFFSET, true) !== 0) survey.collisions.push(homeSlots + index);
    }
    return survey;
  }

  /** Whether a byte of the table means anything. An empty slot keeps its delete pointer, and a home slot its links. */
  owns(address: number): boolean {
    const index = slotIndex(address);
    const offset = address - slotAddress(index);
    const isHome = index < this.homeSlots;
    if (offset >= DELETE_OFFSET) return isHome;
    if (this.slot(index).block !== 0) return true;
    return offset >= BLOCK_OFFSET && (isHome || offset < PREV_OFFSET);
  }
}
