import type { Pm } from 'afterimage';
import type { Pointers } from './radix-tree.js';

/** The device's 8-byte words, as they will be once the stores that wait in DRAM have been made. */
export class Overlay implements Pointers {
  private readonly words = new Map<number, { value: number; waiting: number }>();

  constructor(private readonly pm: Pm) {}

  readU64(address: number): number {
    const word = this.words.size > 0 ? this.words.get(address) : undefined;
    return word ? word.value : this.pm.readU64(address);
  }

  set(address: number, value: number): void {
    this.words.set(address, { value, waiting: (this.words.get(address)?.waiting ?? 0) + 1 });
  }

  /** Says that the oldest store waiting for this word has been made. */
  settle(address: number): void {
    const word = this.words.get(address);
    if (word && --word.waiting === 0) this.words.delete(address);
  }
}
