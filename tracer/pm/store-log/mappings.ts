/** `size` bytes of a file, from `offset` on, at the address `base`. */
export interface Mapping {
  readonly file: string;
  readonly base: number;
  readonly size: number;
  readonly offset: number;
}

/** A program's address space. Unmapping is not logged, so a mapping lasts until another takes its addresses. */
export class Mappings {
  private current: Mapping[] = [];
  private readonly sizes = new Map<string, number>();

  add(mapping: Mapping): void {
    const { file, base, size, offset } = mapping;
    const remains = this.current.flatMap((old) => [within(old, 0, base), within(old, base + size, Infinity)]);
    this.current = [mapping, ...remains.filter((old) => old.size > 0)];
    this.sizes.set(file, Math.max(this.sizeOf(file), offset + size));
  }

  /** How long a file must be to hold all that was ever mapped of it. */
  sizeOf(file: string): number {
    return this.sizes.get(file) ?? 0;
  }

  /** The mapped parts of a range of addresses. */
  partsOf(address: number, size: number): Mapping[] {
    const parts: Mapping[] = [];
    for (const mapping of this.current) {
      const part = within(mapping, address, address + size);
      if (part.size > 0) parts.push(part);
    }
    return parts;
  }
}

function within({ file, base, size, offset }: Mapping, from: number, to: number): Mapping {
  const start = Math.max(base, from);
  return { file, base: start, size: Math.min(base + size, to) - start, offset: offset + start - base };
}
