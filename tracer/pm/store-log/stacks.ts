import { CallPaths, ROOT_PATH } from '../../call-paths.js';
import type { Site } from '../../site.js';

const MAX_SITES = 2 ** 24;
const MAX_FRAMES = 32;

/** `line` is 0 for a frame without debug information, whose `file` is its library, and for a store without frames. */
type Frame = Pick<Site, 'file' | 'line' | 'function'>;

function parseFrame(text: string): Frame {
  const description = text.trim().replace(/^0x[\da-f]+:\s*/i, '');
  const named = (name: string): string => (name === '???' ? '' : name);
  const library = /^(.*?) \(in (.*)\)$/.exec(description);
  if (library) return { function: named(library[1]), file: library[2], line: 0 };
  // A C++ name has parentheses of its own, and so may a path.
  const source = /^(.*) \(((?:[^()]|\([^()]*\))+):(\d{1,9})\)$/.exec(description);
  if (source) return { function: named(source[1]), file: source[2], line: Number(source[3]) };
  return { function: named(description), file: '', line: 0 };
}

/** Turns the stacks of a log's stores into call paths. */
export class Stacks {
  readonly paths: CallPaths = new CallPaths(MAX_SITES);
  private readonly frames: Frame[] = [];
  private readonly siteByFrame = new Map<string, number>();
  private readonly pathByText = new Map<string, number>();

  /** `text` is the frames of a record, innermost first. Those without a source line count only if no other has one. */
  pathOf(text: string): number {
    let path = this.pathByText.get(text);
    if (path === undefined) {
      // A slice would keep the whole chunk of the log that it came from in memory.
      const copy = Buffer.from(text).toString();
      const frames = copy.split(/;(?!$)/).map(parseFrame);
      const withLines = frames.filter(({ line }) => line > 0).slice(0, MAX_FRAMES);
      const kept = withLines.length > 0 ? withLines : [frames.find((frame) => frame.function !== '') ?? frames[0]];
      path = kept.reduceRight((parent, frame) => this.paths.step(parent, this.siteOf(frame)), ROOT_PATH);
      this.pathByText.set(copy, path);
    }
    return path;
  }

  private siteOf(frame: Frame): number {
    const key = `${frame.file}\n${frame.function}\n${frame.line}`;
    if (!this.siteByFrame.has(key)) this.siteByFrame.set(key, this.frames.push(frame) - 1);
    return this.siteByFrame.get(key) as number;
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
