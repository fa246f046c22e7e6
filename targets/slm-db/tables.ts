// The one level of SSTables, and the manifest that says which are live.
import fs from 'node:fs';
import { RecordFile, syncDirectory } from '../shared/record-file.js';
import { encodePairs, encodeWords, type Pair, pairsIn, unsealed, wordsIn } from '../shared/records.js';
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
  private readonly cache = new Map<number, Map<number, Pair>>();

  constructor(private readonly directory: string) {
    this.manifest = new RecordFile(`${directory}/${MANIFEST}`, (body) => {
      const words = wordsIn(body);
      this.apply({ added: words[0], pairs: words[1], removed: words.slice(2) });
    });
  }

  private pathOf(file: number): string {
    return `${this.directory}/${file}.sst`;
  }

  /** By the offset of its record. */
  private contentsOf(file: number): Map<number, Pair> {
    const known = this.cache.get(file);
    if (known) return known;
    const contents = new Map<number, Pair>();
    let offset = 0;
    for (const body of unsealed(fs.readFileSync(this.pathOf(file))).bodies) {
      contents.set(offset, pairsIn(body)[0]);
      offset = body.end;
    }
    this.cache.set(file, contents);
    return contents;
  }

  valueAt({ file, offset }: Place): Uint8Array | undefined {
    const pair = this.contentsOf(file).get(offset);
    if (!pair) throw new Error(`file ${file} is damaged`);
    return pair[1];
  }

  pairsOf(file: number): Pair[] {
    return [...this.contentsOf(file).values()];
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
    this.manifest.append(encodeWords([edit.added, edit.pairs, ...edit.removed]));
    this.manifest.sync();
    this.apply(edit);
  }

  removeDead(): void {
    for (const name of fs.readdirSync(this.directory))
      if (name !== MANIFEST && !this.live.has(Number.parseInt(name, 10))) fs.unlinkSync(`${this.directory}/${name}`);
  }
}
