// The body of a trace file is the length of the catalogue, the catalogue as JSON, and then the columns of each
// recording. Numbers are little-endian, and each part is padded to four bytes so that columns are read in place.
import { type Catalogue, type CatalogueEntry, catalogueSchema } from './catalogue.js';
import { inconsistencyOf } from './consistency.js';
import type { EventColumns, Recording, SavedOperation, TraceContents, Tree } from './contents.js';
import { damaged, seal, unseal } from './envelope.js';
import { Interner } from './interner.js';

/** In the order in which they are stored: the name, the element and which count is the length. */
const COLUMNS = [
  ['kind', Uint8Array, 'events'],
  ['protection', Uint8Array, 'events'],
  ['address', Int32Array, 'events'],
  ['length', Int32Array, 'events'],
  ['path', Int32Array, 'events'],
  ['label', Int32Array, 'events'],
  ['tag', Int32Array, 'events'],
  ['cells', Int32Array, 'cells'],
  ['pathSite', Int32Array, 'paths'],
  ['pathParent', Int32Array, 'paths'],
] as const;

function paddingAfter(length: number): number {
  return -length & 3;
}

function withTrees<From, To>(operation: SavedOperation<From>, convert: (tree: From) => To): SavedOperation<To> {
  const { exploration, ...rest } = operation;
  if (!exploration) return rest;
  const converted = (tree: From | undefined): To | undefined => (tree === undefined ? undefined : convert(tree));
  const plans = exploration.plans.map((plan) => ({ ...plan, recovered: converted(plan.recovered) }));
  const { before, after, plansLeftOut } = exploration;
  return { ...rest, exploration: { before: converted(before), after: converted(after), plans, plansLeftOut } };
}

function catalogueOf({ recordings, ...contents }: TraceContents): Catalogue {
  const lines = new Interner<string>();
  const trees = new Interner<number[]>();
  const numberOf = (tree: Tree): number => {
    const numbers = tree.map((line) => lines.numberOf(line, line));
    return trees.numberOf(numbers.join(), numbers);
  };
  const entries = recordings.map(({ columns, operations, ...facts }) => ({
    ...facts,
    operations: operations.map((operation) => withTrees(operation, numberOf)),
    counts: { events: columns.kind.length, cells: columns.cells.length, paths: columns.pathSite.length },
  }));
  return { ...contents, recordings: entries, trees: trees.values, lines: lines.values };
}

export function encodeTrace(contents: TraceContents): Uint8Array {
  const json = Buffer.from(JSON.stringify(catalogueOf(contents)));
  const length = Buffer.alloc(4);
  length.writeUInt32LE(json.length);
  const columns = contents.recordings.flatMap((recording) => COLUMNS.map(([name]) => recording.columns[name]));
  const parts = [length, json, ...columns].flatMap((part) => [
    new Uint8Array(part.buffer, part.byteOffset, part.byteLength),
    new Uint8Array(paddingAfter(part.byteLength)),
  ]);
  return seal(Buffer.concat(parts));
}

class BodyReader {
  private readonly body: Buffer;
  private offset = 0;

  constructor(
    body: Buffer,
    private readonly name: string,
  ) {
    this.body = body.byteOffset % 4 === 0 ? body : Buffer.from(new Uint8Array(body).buffer);
  }

  get isAtEnd(): boolean {
    return this.offset === this.body.length;
  }

  private take(length: number): Buffer {
    const start = this.offset;
    this.offset += length + paddingAfter(length);
    if (this.offset > this.body.length) throw damaged(this.name, 'a part of it runs past its end');
    return this.body.subarray(start, start + length);
  }

  catalogue(): Catalogue {
    const json = this.take(this.take(4).readUInt32LE());
    let value: unknown;
    try {
      value = JSON.parse(json.toString());
    } catch {
      throw damaged(this.name, 'its catalogue is not JSON');
    }
    const { data, error } = catalogueSchema.safeParse(value);
    if (data) return data;
    const [{ path, message }] = error.issues;
    throw damaged(this.name, `${path.join('.') || 'its catalogue'}: ${message}`);
  }

  columns(counts: CatalogueEntry['counts']): EventColumns {
    const columns = COLUMNS.map(([name, Column, count]) => {
      const bytes = this.take(counts[count] * Column.BYTES_PER_ELEMENT);
      return [name, new Column(bytes.buffer as ArrayBuffer, bytes.byteOffset, counts[count])];
    });
    return Object.fromEntries(columns);
  }
}

/** Throws an InputError for a file that is cut off, foreign, newer or damaged. The report is not looked into. */
export async function decodeTrace(bytes: Uint8Array, name: string): Promise<TraceContents> {
  const reader = new BodyReader(await unseal(bytes, name), name);
  const { recordings: entries, trees: numberedTrees, lines, ...contents } = reader.catalogue();
  const element = <Value>(list: readonly Value[], index: number): Value => {
    if (index >= list.length) throw damaged(name, 'it names a state that it does not hold');
    return list[index];
  };
  const trees = numberedTrees.map((tree) => tree.map((line) => element(lines, line)));
  const recordings = entries.map(
    ({ counts, operations, ...facts }): Recording => ({
      ...facts,
      operations: operations.map((operation) => withTrees(operation, (tree) => element(trees, tree))),
      columns: reader.columns(counts),
    }),
  );
  const problem = reader.isAtEnd ? inconsistencyOf(recordings, contents.sites.length) : 'it has bytes to spare';
  if (problem) throw damaged(name, problem);
  return { ...contents, recordings };
}
