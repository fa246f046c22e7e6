import type { Pm } from 'afterimage';

const LINE_BYTES = 64;

/** Flushes each line that holds one of these addresses, once. */
export function flushLinesOf(pm: Pm, addresses: Iterable<number>): void {
  const lines = new Set<number>();
  for (const address of addresses) lines.add(address - (address % LINE_BYTES));
  for (const line of lines) pm.flush(line, LINE_BYTES);
}

/** Changes to 8-byte words that are held in DRAM until a log has them. Reads see the changes. */
export class WordDraft {
  readonly changes: Map<number, number> = new Map();

  constructor(private readonly pm: Pm) {}

  get(address: number): number {
    return (this.changes.size > 0 ? this.changes.get(address) : undefined) ?? this.pm.readU64(address);
  }

  set(address: number, value: number): void {
    if (this.pm.readU64(address) === value) this.changes.delete(address);
    else this.changes.set(address, value);
  }
}
