import { InputError } from '../../../annotations/input-error.js';
import { ROOT_PATH } from '../../call-paths.js';
import { EventKind } from '../../events.js';
import type { Marker, StoreOrigin } from '../../log.js';
import { cellCount, Trace } from '../../trace.js';
import { Mappings } from './mappings.js';
import { ONE_LOG_EACH, RecordSplitter } from './records.js';
import { Stacks } from './stacks.js';
import type { StoreLog } from './store-log.js';

/** A trace has 32-bit addresses, and memory is rounded up to whole pages. */
const MAX_OFFSET = 2 ** 31 - 2 ** 16;
const MAX_STORE_BYTES = 2 ** 20;
const SHOWN_CHARACTERS = 80;

const STORE = /^STORE;0x([\da-f]+);0x0*([\da-f]+);0x([\da-f]+)(?:;|$)/i;
const FLUSH = /^FLUSH;0x([\da-f]+);0x([\da-f]+)(?:;|$)/i;
const REGISTER_FILE = /^REGISTER_FILE;(.*);0x([\da-f]+);0x([\da-f]+);0x([\da-f]+)$/i;

const EVENT = /^(STORE|FLUSH);|^(FENCE|START|STOP)$/;

const fromHex = (digits: string): number => Number.parseInt(digits, 16);
/** The value of a hex digit of either case, and 0 before the first. */
const nibbleAt = (digits: string, at: number): number =>
  at < 0 ? 0 : (digits.charCodeAt(at) & 15) + (digits.charCodeAt(at) > 64 ? 9 : 0);

class LogReader {
  readonly splitter: RecordSplitter;
  private readonly trace = new Trace();
  private readonly stacks = new Stacks();
  private readonly origins: (StoreOrigin | undefined)[] = [];
  private readonly mappings = new Mappings();
  private readonly markers: Marker[] = [];
  private readonly markerTexts = new Map<string, string>();
  private state: 'before' | 'running' | 'stopped' = 'before';
  private poolFile: string | undefined;
  private records = 0;
  private stores = 0;
  /** Held until another record follows, since a bad last record means that the log was cut off. */
  private problem: InputError | undefined;

  constructor(private readonly name: string) {
    this.splitter = new RecordSplitter(name, (record) => this.add(record));
  }

  private add(record: string): void {
    if (this.problem) throw this.problem;
    if (this.state === 'before' && record !== 'START') return;
    if (this.state === 'stopped' && this.splitter.isInMessage && !EVENT.test(record)) return;
    this.records++;
    const reason = this.apply(record);
    if (reason === undefined) return;
    const { line, column } = this.splitter;
    const shown = record.length > SHOWN_CHARACTERS ? `${record.slice(0, SHOWN_CHARACTERS)}...` : record;
    this.problem = new InputError(`${this.name}:${line}:${column}: record ${this.records} ${reason}: ${shown}`);
  }

  /** Gives what is wrong with the record, if anything is. */
  private apply(record: string): string | undefined {
    if (this.state === 'stopped' && record !== 'START') {
      return `comes after STOP, as when a program forks and both processes write to one log; ${ONE_LOG_EACH}`;
    }
    const semicolon = record.indexOf(';');
    switch (semicolon < 0 ? record : record.slice(0, semicolon)) {
      case 'STORE':
        return this.store(record);
      case 'FLUSH':
        return this.flush(record);
      case 'FENCE':
        if (this.stores > 0) this.trace.append(EventKind.Fence, ROOT_PATH, 0, 0);
        return undefined;
      case 'REGISTER_FILE':
        return this.register(record);
      case 'START':
        if (this.state !== 'before') return `starts a second run; ${ONE_LOG_EACH}`;
        this.state = 'running';
        return undefined;
      case 'STOP':
        this.state = 'stopped';
        return undefined;
      default:
        this.mark(record);
        return undefined;
    }
  }

  private store(record: string): string | undefined {
    const match = STORE.exec(record);
    if (!match) return 'is malformed: expected STORE;address;value;size, in 0x hex';
    const digits = match[2];
    const size = fromHex(match[3]);
    if (size === 0 || size > MAX_STORE_BYTES) return `is malformed: a store has 1 to ${MAX_STORE_BYTES} bytes`;
    if (digits.length > 2 * size) return 'is malformed: its value is wider than its size';
    const [part] = this.mappings.partsOf(fromHex(match[1]), size);
    if (part?.size !== size) return 'is a store outside any registered file';
    this.poolFile ??= part.file;
    if (part.file !== this.poolFile) {
      return `is a store to ${part.file}, but earlier ones went to ${this.poolFile}; a log that writes to several files cannot be checked`;
    }
    if (part.offset + size > MAX_OFFSET) return "is a store past the pool's first 2 GiB, which is the limit";

    const { trace } = this;
    const origin = this.stacks.originOf(record.slice(match[0].length));
    const event = trace.append(EventKind.Store, origin.path, part.offset, size);
    while (this.origins.length < event) this.origins.push(undefined);
    this.origins.push(origin);
    trace.values[event] = trace.reserveCells(2 * cellCount(part.offset, size));
    // Digit by digit, as a value can be wider than a number.
    let at = 4 * trace.newCellShift(event) + part.offset;
    for (let digit = digits.length - 1; digit >= 0; digit -= 2) {
      trace.cellBytes[at++] = nibbleAt(digits, digit) | (nibbleAt(digits, digit - 1) << 4);
    }
    this.stores++;
    return undefined;
  }

  private flush(record: string): string | undefined {
    const match = FLUSH.exec(record);
    if (!match) return 'is malformed: expected FLUSH;address;size, in 0x hex';
    for (const { file, offset, size } of this.mappings.partsOf(fromHex(match[1]), fromHex(match[2]))) {
      if (file !== this.poolFile || offset >= MAX_OFFSET) continue;
      this.trace.append(EventKind.Flush, ROOT_PATH, offset, Math.min(size, MAX_OFFSET - offset));
    }
    return undefined;
  }

  private register(record: string): string | undefined {
    const match = REGISTER_FILE.exec(record);
    if (!match) return 'is malformed: expected REGISTER_FILE;path;base;size;offset, with numbers in 0x hex';
    const [base, size, offset] = match.slice(2).map(fromHex);
    if (!Number.isSafeInteger(Math.max(base, offset) + size)) return 'is malformed: no file is mapped that far';
    this.mappings.add({ file: match[1], base, size, offset });
    return undefined;
  }

  private mark(record: string): void {
    let text = this.markerTexts.get(record);
    if (text === undefined) {
      // A copy, which lets go of the chunk that the record was cut from.
      text = Buffer.from(record).toString();
      this.markerTexts.set(text, text);
    }
    this.markers.push({ text, time: this.trace.count });
  }

  finish(): StoreLog {
    this.splitter.end();
    const { name, trace, markers, poolFile, records, stores } = this;
    if (this.state === 'before') {
      throw new InputError(`${name} is not a store log: it has no START record; run pmemcheck with --log-stores=yes`);
    }
    if (this.state === 'running') {
      throw new InputError(
        `${name} is cut off: it ends at record ${records} with no STOP; the program may have been killed, or the disk full`,
      );
    }
    if (this.problem) throw this.problem;
    if (poolFile === undefined) {
      throw new InputError(
        `${name} has no stores, so there is nothing to check; pmemcheck logs only those to memory that is registered with it`,
      );
    }
    const pool = { poolFile, poolBytes: this.mappings.sizeOf(poolFile) };
    const { paths, table, formerTable } = this.stacks;
    const stacks = { paths, sites: table.sites(), formerSites: formerTable.sites(), origins: this.origins };
    return { trace, ...stacks, wordOrders: new Map(), markers, ...pool, records, stores };
  }
}

/** Reads pmemcheck's log of stores. Of its text, no more than a chunk is held at a time. */
export async function readStoreLog(chunks: AsyncIterable<string> | Iterable<string>, name: string): Promise<StoreLog> {
  const reader = new LogReader(name);
  for await (const chunk of chunks) reader.splitter.write(chunk);
  return reader.finish();
}
