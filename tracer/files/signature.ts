import type { CallPaths } from '../call-paths.js';
import { Hash53, mix } from '../hash.js';
import type { Signatures } from '../model.js';
import type { Span, Trace } from '../trace.js';
import { isNaming, isSync } from './change.js';
import type { FileCrashPoint } from './crash-point.js';
import { BLOCK_BYTES } from './file-bytes.js';
import { UnitKind, type Units } from './units.js';

/** Up to this many pieces, each count is a case of its own. */
const FEW_PIECES = 3;

/**
 * Hashes what makes two runs of an operation duplicates: their calls with call paths, which of them meet the same inode or
 * replace something, how far each write reaches, when each is durable, and which were in flight on entry.
 */
export class FileSignatures implements Signatures {
  private readonly hash = new Hash53();

  constructor(
    private readonly trace: Trace,
    private readonly units: Units,
    private readonly paths: CallPaths,
    private readonly pointAt: (time: number) => FileCrashPoint,
  ) {}

  of(span: Span, kind: string, outcome: string): number {
    const { hash, units } = this;
    hash.reset();
    hash.addText(kind);
    hash.addText(outcome);
    const inherited = new Set(this.pointAt(span.start).stores.map(({ event }) => this.stepOf(event, span)));
    hash.add([...inherited].reduce((sum, step) => (sum + step) | 0, 0));
    const inodes = new Map<number, number>();
    for (let event = span.start; event < span.end; event++) {
      const change = units.changes[event];
      if (!change) continue;
      if (!inodes.has(change.inode)) inodes.set(change.inode, inodes.size);
      hash.add(mix(this.stepOf(event, span), inodes.get(change.inode) as number));
      hash.add(this.traitsOf(event));
    }
    return hash.value;
  }

  ofCall(event: number): number {
    return mix(this.stepOf(event, { start: event, end: event }), this.traitsOf(event)) >>> 0;
  }

  private traitsOf(event: number): number {
    const { units } = this;
    const change = units.changes[event];
    if (!change) return 0;
    if (isNaming(change)) return Number(change.orphan !== undefined) + 2 * Number(change.into !== undefined);
    if (change.type === 'truncate') return Math.sign(change.size) + 2 * Number(change.size < change.oldSize);
    if (change.type !== 'write') return 0;
    const { offset, oldSize, bytes } = change;
    let pieces = 0;
    for (let unit = units.firstOf[event]; unit < units.firstOf[event + 1]; unit++)
      if (units.kind[unit] === UnitKind.Data) pieces++;
    const crossesBlock = (offset % BLOCK_BYTES) + bytes.length > BLOCK_BYTES;
    const flags = [crossesBlock, oldSize === 0, offset < oldSize, offset + bytes.length > oldSize];
    return flags.reduce((bits, flag) => 2 * bits + Number(flag), pieces <= FEW_PIECES ? pieces : Math.clz32(pieces));
  }

  /** An event's call, and when in the span it becomes durable. */
  private stepOf(event: number, span: Span): number {
    const { trace, units } = this;
    const change = units.changes[event];
    const call = mix(this.paths.hash[trace.path[event]], trace.address[event] + trace.kind[event]);
    if (!change || isSync(change)) return mix(call, Number(change?.type === 'failed-sync'));
    const durableAt = units.persistTime[units.firstOf[event + 1] - 1];
    return mix(call, durableAt < span.end ? durableAt - span.start + 1 : 0);
  }
}
