import { Errno, type Pm } from 'afterimage';
import { JournalDescriptor, LogEntry, RING_BYTES } from './layout.js';

const FIRST_GENERATION = 1;
const LAST_GENERATION = 0xffff;

export function generationBefore(generation: number): number {
  return generation === FIRST_GENERATION ? LAST_GENERATION : generation - 1;
}

export function formatJournal(pm: Pm, descriptorAddress: number, base: number): void {
  pm.fillNonTemporal(base, RING_BYTES, 0);
  const descriptor = JournalDescriptor.at(pm, descriptorAddress);
  descriptor.base = base;
  descriptor.size = RING_BYTES;
  descriptor.gen_id = FIRST_GENERATION;
  pm.flush(descriptor);
}

/**
 * A ring of undo entries, each of which counts only if it bears the generation of its lap. Transactions do not nest,
 * so all those in the ring have finished whenever one of these methods runs.
 */
export class Journal {
  readonly descriptor: JournalDescriptor;

  constructor(
    readonly pm: Pm,
    descriptorAddress: number,
  ) {
    this.descriptor = JournalDescriptor.at(pm, descriptorAddress);
  }

  private get usedBytes(): number {
    const { head, tail, size } = this.descriptor;
    return (tail - head + size) % size;
  }

  /** Returns the address of the first of `slots` adjacent slots. The first entry's fence makes the tail durable. */
  reserve(slots: number): number {
    const { pm, descriptor } = this;
    const length = slots * LogEntry.size;
    if (length >= descriptor.size) throw new Errno('ENOSPC', 'the transaction is larger than the journal');
    if (this.usedBytes > descriptor.size / 8) this.clean();
    if (descriptor.tail + length >= descriptor.size) pm.atomic(descriptor, { tail: 0, gen_id: this.nextGeneration() });
    if (this.usedBytes + length >= descriptor.size) this.clean();
    const start = descriptor.tail;
    descriptor.tail = start + length;
    pm.flush(descriptor, 'tail');
    return descriptor.base + start;
  }

  clean(): void {
    const { pm, descriptor } = this;
    if (descriptor.head === descriptor.tail) return;
    descriptor.head = descriptor.tail;
    pm.persist(descriptor, 'head');
  }

  /** Ends recovery. Even an empty ring gets a new generation, as entries that look valid can lie past its tail. */
  restart(): void {
    const { pm, descriptor } = this;
    descriptor.gen_id = this.nextGeneration();
    descriptor.head = descriptor.tail;
    pm.persist(descriptor);
  }

  /** Before the generations start again, wipes them from every slot so that no old entry comes back to life. */
  private nextGeneration(): number {
    const { pm, descriptor } = this;
    if (descriptor.gen_id !== LAST_GENERATION) return descriptor.gen_id + 1;
    this.clean();
    pm.fillNonTemporal(descriptor.base, descriptor.size, 0);
    pm.fence();
    return FIRST_GENERATION;
  }

  /** Whether `address` is in a slot that recovery would not look at. */
  isRetired(address: number): boolean {
    const { base, head, size } = this.descriptor;
    return address >= base && address < base + size && (address - base - head + size) % size >= this.usedBytes;
  }
}
