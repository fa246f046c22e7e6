// The small files that name the live tables and the journal's extent. They change together, through a commit file.
import fs from 'node:fs';
import { syncDirectory } from '../shared/record-file.js';

export const COMMIT = 'commit';
export const TEMPORARY = '.tmp';

export interface Contents {
  /** Their numbers, oldest first. */
  readonly tables: readonly number[];
  readonly extent: { readonly journal: number; readonly length: number };
}

const EMPTY: Contents = { tables: [], extent: { journal: 0, length: 0 } };

export class SmallFiles {
  contents: Contents;

  /** Finishes the last transaction. */
  constructor(private readonly directory: string) {
    this.contents = { tables: this.read('tables') ?? EMPTY.tables, extent: this.read('extent') ?? EMPTY.extent };
    this.install(this.read(COMMIT) ?? {});
  }

  private read<Value>(name: string): Value | undefined {
    const path = `${this.directory}/${name}`;
    return fs.existsSync(path) ? JSON.parse(fs.readFileSync(path, 'utf8')) : undefined;
  }

  private replace(name: string, value: unknown): void {
    const path = `${this.directory}/${name}`;
    fs.writeFileSync(path + TEMPORARY, JSON.stringify(value), { flush: true });
    fs.renameSync(path + TEMPORARY, path);
  }

  /** The files that the changes name must be durable already. */
  commit(changes: Partial<Contents>): void {
    this.replace(COMMIT, changes);
    syncDirectory(this.directory);
    this.install(changes);
  }

  /** The next commit replaces this one's file, so these must be durable first. */
  private install(changes: Partial<Contents>): void {
    const stale = Object.entries(changes).filter(
      ([name, value]) => JSON.stringify(value) !== JSON.stringify(this.contents[name as keyof Contents]),
    );
    for (const [name, value] of stale) this.replace(name, value);
    if (stale.length > 0) syncDirectory(this.directory);
    this.contents = { ...this.contents, ...changes };
  }
}
