import fs from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { InputError } from '../../../annotations/input-error.js';
import type { Log } from '../../../tracer/log.js';
import type { SourceFile } from '../../../tracer/site.js';
import type { CheckLogRequest } from '../../contract/request.js';
import { decodeText } from '../../contract/text-file.js';
import type { Listing } from '../presenter.js';

/** The working directory may be a whole home folder, so the search below one that was not named is bounded. */
const MAX_UNASKED_ENTRIES = 20_000;
const MAX_SOURCE_BYTES = 2 ** 23;

type SourceRequest = Pick<CheckLogRequest, 'log' | 'sources' | 'cwd'>;

export function requireSourceFolders({ sources = [], cwd = '.' }: SourceRequest): void {
  const isFolder = (path: string): boolean => fs.existsSync(path) && fs.statSync(path).isDirectory();
  const missing = sources.find((folder) => !isFolder(resolve(cwd, folder)));
  if (missing !== undefined) throw new InputError(`--source ${missing} is not a folder`);
}

/** The files with these names below a folder. */
function search(root: string, names: ReadonlySet<string>, maxEntries: number): string[] {
  const found: string[] = [];
  const folders = [root];
  for (let index = 0, visited = 0; index < folders.length && visited < maxEntries; index++) {
    let entries: fs.Dirent[];
    try {
      entries = fs.readdirSync(folders[index], { withFileTypes: true });
    } catch {
      continue;
    }
    visited += entries.length;
    for (const entry of entries) {
      const path = join(folders[index], entry.name);
      if (entry.isDirectory() && !/^\.|^node_modules$/.test(entry.name)) folders.push(path);
      else if (names.has(entry.name)) found.push(path);
    }
  }
  return found;
}

function textOf(path: string): string | undefined {
  try {
    const stats = fs.statSync(path);
    if (!stats.isFile() || stats.size > MAX_SOURCE_BYTES) return undefined;
    const bytes = fs.readFileSync(path);
    // Old C has comments in old code pages, and this text is only shown.
    return decodeText(bytes) ?? bytes.toString('latin1');
  } catch {
    return undefined;
  }
}

/** A program's source, as far as it can be found. Valgrind names most files without their folder. */
export class CSources {
  readonly listing: Listing;
  private readonly found = new Map<string, SourceFile>();
  private readonly cwd: string;
  private readonly logPath: string;

  constructor(log: Log, request: SourceRequest) {
    this.cwd = resolve(request.cwd ?? '.');
    this.logPath = resolve(this.cwd, request.log);
    const wanted = new Set(log.sites.filter(({ line }) => line > 0).map(({ file }) => file));
    for (const folder of request.sources ?? []) this.lookIn(resolve(this.cwd, folder), wanted, Infinity);
    for (const folder of new Set([this.cwd, dirname(this.logPath)])) this.lookIn(folder, wanted, MAX_UNASKED_ENTRIES);
    const sites = log.sites.map((site) => ({ ...site, file: this.pathOf(site.file) }));
    this.listing = { root: '/', sites, files: [...this.found.values()], pathOf: (file) => this.pathOf(file) };
  }

  /** Takes what it finds out of `wanted`. Of several files with one name it takes none: the wrong code would mislead. */
  private lookIn(folder: string, wanted: Set<string>, maxEntries: number): void {
    const take = (file: string, path: string): void => {
      const text = textOf(path);
      if (text === undefined) return;
      this.found.set(file, { path, text });
      wanted.delete(file);
    };
    for (const file of wanted) take(file, resolve(folder, file));
    if (wanted.size === 0) return;
    const paths = search(folder, new Set(Array.from(wanted, (file) => basename(file))), maxEntries);
    for (const file of wanted) {
      const matches = paths.filter((path) => path.endsWith(`/${isAbsolute(file) ? basename(file) : file}`));
      if (matches.length === 1) take(file, matches[0]);
    }
  }

  /** A store without any frame is placed in the log itself. */
  private pathOf(file: string): string {
    return this.found.get(file)?.path ?? resolve(this.cwd, file || this.logPath);
  }
}
