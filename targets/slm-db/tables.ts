// The one level of SSTables, and the manifest that says which are live.
import fs from 'node:fs';
import { RecordFile, syncDirectory } from '../shared/record-file.js';
import { decodePairs, encodePairs, type Pair, pairsIn, sealed, unsealed } from '../shared/records.js';
import { MANIFEST } from './layout.js';
import type { Place } from './location-index.js';

interface Edit {
  readonly added: number;
  /** How many the added file holds. */
  readonly pairs: number;
  readonly removed: readonly number[];
}

export class Tables {
  /** With the number of pairs in each. */
  readonly live: Map<number, number> = new Map();
  private readonly manifest: RecordFile;
  private readonly cache = new Map<number, Buffer>();

  constructor(private readonly directory: string) {
    this.manifest = new RecordFile(`${directory}/${MANIFEST}`);
    for (const body of this.manifest.bodies) this.apply(JSON.parse(body.toString()));
  }

  private pathOf(file: number): string {
    return `${this.directory}/${file}.sst`;
  }

  private bytesOf(file: number): Buffer {
    const bytes = this.cache.get(file) ?? fs.readFileSync(this.pathOf(file));
    this.cache.set(file, bytes);
    return bytes;
  }

  valueAt({ file, offset, size }: Place): Uint8Array | undefined {
    return decodePairs(this.bytesOf(file).subarray(offset, offset + size), `file ${file}`)[0][1];
  }

  pairsOf(file: number): Pair[] {
    return unsealed(this.bytesOf(file)).bodies.flatMap(pairsIn);
  }

  /** The file is durable, name and all, when this returns. Gives the place of each pair. */
  write(file: number, pairs: readonly Pair[]): Place[] {
    const records = pairs.map((pair) => encodePairs([pair]));
    fs.writeFileSync(this.pathOf(file), Buffer.concat(records), { flush: true });
    syncDirectory(this.directory);
    let end = 0;
    return records.map(({ length }) => {
      end += length;
      return { file, offset: end - length, size: length };
    });
  }

  private apply({ added, pairs, removed }: Edit): void {
    for (const file of removed) this.live.delete(file);
    this.live.set(added, pairs);
  }

  commit(edit: Edit): void {
    this.manifest.append(sealed(Buffer.from(JSON.stringify(edit))));
    this.manifest.sync();
    this.apply(edit);
  }

  removeDead(): void {
    for (const name of fs.readdirSync(this.directory))
      if (name !== MANIFEST && !this.live.has(Number.parseInt(name, 10))) fs.unlinkSync(`${this.directory}/${name}`);
  }
}
