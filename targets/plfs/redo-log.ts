import { Errno, type Pm } from 'afterimage';
import { bitOf, WORD_BYTES, wordIndexOf } from '../shared/slot-pool.js';
import { flushLinesOf } from '../shared/word-draft.js';
import {
  BITMAP,
  bucketOf,
  LOG_RECORDS,
  Log,
  type LogRecord,
  Pinode,
  pinodeAt,
  RecordType,
  recordAt,
  recordsOf,
} from './layout.js';

type Fields = Pick<LogRecord, 'type' | 'first' | 'second'>;

/** The words that some records change. Reads see them. */
class Patches {
  readonly words = new Map<number, number>();

  constructor(private readonly pm: Pm) {}

  get(address: number): number {
    return this.words.get(address) ?? this.pm.readU32(address);
  }

  /** A record gives the same words however much of it has been applied, as a new pinode's own links are built beforehand. */
  add({ type, first, second }: Fields): void {
    const { pm, words } = this;
    if (type === RecordType.Set) words.set(first, second);
    else if (type === RecordType.Insert) {
      const pinode = pinodeAt(pm, first);
      words.set(bucketOf(pinode.parent, pinode.name), first);
      words.set(pinodeAt(pm, second).$address + Pinode.offsetOf('child'), first);
    } else {
      for (let block = first; block < first + second; block++) {
        const address = BITMAP + WORD_BYTES * wordIndexOf(block);
        const word = type === RecordType.Claim ? this.get(address) | bitOf(block) : this.get(address) & ~bitOf(block);
        words.set(address, word >>> 0);
      }
    }
  }
}

/** Patches the lists and the bitmap from the log, and empties it. */
export function replay(pm: Pm): void {
  const log = Log.at(pm, 0);
  if (log.head === log.tail) return;
  const patches = new Patches(pm);
  for (const record of recordsOf(log)) patches.add(record);
  for (const [address, word] of patches.words) pm.writeU32(address, word);
  flushLinesOf(pm, patches.words.keys());
  pm.fence();
  log.head = log.tail;
  pm.persist(log, 'head');
}

export class Transaction {
  private readonly records: Fields[] = [];
  private readonly patches: Patches;

  constructor(private readonly pm: Pm) {
    this.patches = new Patches(pm);
  }

  get(address: number): number {
    return this.patches.get(address);
  }

  add(type: number, first: number, second: number): void {
    this.records.push({ type, first, second });
    this.patches.add({ type, first, second });
  }

  /** A record for each run of them. */
  addBlocks(type: number, blocks: Iterable<number>): void {
    const sorted = [...blocks].sort((a, b) => a - b);
    for (let start = 0, end = 1; start < sorted.length; start = end++) {
      while (sorted[end] === sorted[end - 1] + 1) end++;
      this.add(type, sorted[start], end - start);
    }
  }

  /** Its first fence also completes the flushes of the new objects. */
  commit(): void {
    const { pm } = this;
    const log = Log.at(pm, 0);
    if (this.records.length > LOG_RECORDS) throw new Errno('EOPNOTSUPP');
    const written = this.records.map(({ type, first, second }, index) => {
      const record = recordAt(pm, log.tail + index);
      record.type = type;
      record.first = first;
      record.second = second;
      return record.$address;
    });
    flushLinesOf(pm, written);
    pm.fence();
    log.tail += written.length;
    pm.persist(log, 'tail');
    replay(pm);
  }
}
