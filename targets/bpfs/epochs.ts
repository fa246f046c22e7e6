import type { Pm } from 'afterimage';

/** Stands in for the paper's epoch barriers, which x86 lacks: an epoch's stores are flushed, and a fence ends it. */
export class Epochs {
  private isEmpty = true;

  constructor(private readonly pm: Pm) {}

  /** Makes bytes that were just stored part of the current epoch. */
  include(address: number, length: number): void {
    this.pm.flush(address, length);
    this.isEmpty = false;
  }

  barrier(): void {
    if (!this.isEmpty) this.pm.fence();
    this.isEmpty = true;
  }
}
