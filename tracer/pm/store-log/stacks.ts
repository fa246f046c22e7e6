import { CallPaths, ROOT_PATH } from '../../call-paths.js';
import type { StoreOrigin } from '../../log.js';
import { type Frame, parseFrame, parseStack, SiteTable } from './frames.js';
import { userFrames } from './user-code.js';

const MAX_SITES = 2 ** 24;
const MAX_FRAMES = 32;

function withLinesOrNamed<Kind extends Frame>(frames: readonly Kind[]): Kind[] {
  const withLines = frames.filter(({ line }) => line > 0);
  return withLines.length > 0 ? withLines : [frames.find((frame) => frame.function !== '') ?? frames[0]];
}

/** Turns the stacks of a log's stores into call paths. */
export class Stacks {
  readonly paths: CallPaths = new CallPaths(MAX_SITES);
  readonly table: SiteTable = new SiteTable();
  readonly formerTable: SiteTable = new SiteTable();
  private readonly origins = new Map<string, StoreOrigin>();
  private readonly calls = new Map<string, number>();

  /** `text` is the frames of a record, innermost first. */
  originOf(text: string): StoreOrigin {
    let origin = this.origins.get(text);
    if (origin === undefined) {
      // A slice would keep the whole chunk of the log that it came from in memory.
      const copy = Buffer.from(text).toString();
      origin = this.read(copy);
      this.origins.set(copy, origin);
    }
    return origin;
  }

  private read(text: string): StoreOrigin {
    const stack = parseStack(text);
    const own = userFrames(stack);
    const outermost = stack.findLast((frame) => frame.function !== '') ?? stack[0];
    const kept = own.length > 0 ? own.slice(0, MAX_FRAMES) : [outermost];
    const path = kept.reduceRight((parent, frame) => this.paths.step(parent, this.table.numberOf(frame)), ROOT_PATH);
    const withoutUser = text.trim() === '' ? 'unknown' : 'cut-off';
    const maker = own.length === 0 ? withoutUser : own[0] === stack[0] ? 'user' : 'library';
    const key = `${path} ${maker} ${own.map(({ address }) => address)}`;
    if (!this.calls.has(key)) this.calls.set(key, this.calls.size);
    return { path, maker, call: this.calls.get(key) as number, formerSites: [this.formerSiteOf(text)] };
  }

  /** Stored ids depend on this reading, in which any frame with a line counts and inlined ones run together. */
  private formerSiteOf(text: string): number {
    const frames = withLinesOrNamed(text.split(/;(?!$)/).map(parseFrame)).slice(0, MAX_FRAMES);
    return frames.map((frame) => this.formerTable.numberOf(frame))[0];
  }
}
