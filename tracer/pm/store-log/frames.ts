import type { Site } from '../../site.js';

/** `line` is 0 for a frame without debug information, whose `file` is its library, and for a store without frames. */
export type Frame = Pick<Site, 'file' | 'line' | 'function'>;

export interface LoggedFrame extends Frame {
  /** Of the instruction, or 0. An inlined function has that of its caller. */
  readonly address: number;
}

export function parseFrame(text: string): LoggedFrame {
  const [prefix = '', digits = '0'] = /^0x([\da-f]+):\s*/i.exec(text.trim()) ?? [];
  const address = Number.parseInt(digits, 16);
  const description = text.trim().slice(prefix.length);
  const named = (name: string): string => (name === '???' ? '' : name);
  const library = /^(.*?) \(in (.*)\)$/.exec(description);
  if (library) return { address, function: named(library[1]), file: library[2], line: 0 };
  // A C++ name has parentheses of its own, and so may a path.
  const source = /^(.*) \(((?:[^()]|\([^()]*\))+):(\d{1,9})\)$/.exec(description);
  if (source) return { address, function: named(source[1]), file: source[2], line: Number(source[3]) };
  return { address, function: named(description), file: '', line: 0 };
}

/** Innermost first. pmemcheck writes no separator between an inlined function and its caller. */
export function parseStack(text: string): LoggedFrame[] {
  return text.split(/;(?!$)|(?<=\))(?=0x[\da-f]+: )/i).map(parseFrame);
}

export function frameKey({ file, function: name, line }: Frame): string {
  return `${file}\n${name}\n${line}`;
}

/** Numbers frames as sites. */
export class SiteTable {
  private readonly frames: Frame[] = [];
  private readonly numbers = new Map<string, number>();

  numberOf({ file, line, function: name }: Frame): number {
    const frame = { file, line, function: name };
    const key = frameKey(frame);
    if (!this.numbers.has(key)) this.numbers.set(key, this.frames.push(frame) - 1);
    return this.numbers.get(key) as number;
  }

  /** A site's anchor is the rank of its line among those of its function, which stays the same when code moves. */
  sites(): Site[] {
    const functionOf = (frame: Frame): string => `${frame.file}\n${frame.function}`;
    const counts = new Map<string, number>();
    const ranks = new Map<Frame, number>();
    for (const frame of this.frames.toSorted((a, b) => a.line - b.line)) {
      const rank = counts.get(functionOf(frame)) ?? 0;
      ranks.set(frame, rank);
      counts.set(functionOf(frame), rank + 1);
    }
    return this.frames.map((frame) => ({ ...frame, kind: 'store', column: 0, anchor: String(ranks.get(frame)) }));
  }
}
