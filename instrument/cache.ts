import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { type Fingerprints, hashOf, readText, stillMatch } from './inputs.js';
import type { Program } from './program.js';

const MAX_ENTRIES = 400;
const ENTRY_NAME = /^[0-9a-f]{32}\.program/;

interface Entry {
  readonly fingerprints: Fingerprints;
  readonly program: Program;
}

function cacheFolder(): string {
  const { AFTERIMAGE_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (AFTERIMAGE_CACHE_DIR) return AFTERIMAGE_CACHE_DIR;
  const usual = path.join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  return path.join(XDG_CACHE_HOME || LOCALAPPDATA || usual, 'afterimage');
}

function fileFor(key: string): string {
  return path.join(cacheFolder(), `${key}.program`);
}

/** The program stored under `key`, if the entry is whole and none of the files it was made from has changed. */
export function readCached(key: string): Program | undefined {
  const [checksum, json] = readText(fileFor(key))?.split('\n') ?? [];
  if (json === undefined || hashOf(key, json) !== checksum) return undefined;
  const entry = JSON.parse(json) as Entry;
  return stillMatch(entry.fingerprints) ? entry.program : undefined;
}

function dropOldest(folder: string): void {
  const names = readdirSync(folder).filter((name) => ENTRY_NAME.test(name));
  if (names.length <= MAX_ENTRIES) return;
  const files = names.map((name) => path.join(folder, name)).map((file) => ({ file, time: statSync(file).mtimeMs }));
  for (const { file } of files.sort((a, b) => b.time - a.time).slice(MAX_ENTRIES * 0.75)) rmSync(file, { force: true });
}

export function writeCached(key: string, entry: Entry): void {
  const json = JSON.stringify(entry);
  try {
    const file = fileFor(key);
    const temporary = `${file}.${randomUUID()}`;
    mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(temporary, `${hashOf(key, json)}\n${json}`);
    renameSync(temporary, file);
    dropOldest(path.dirname(file));
  } catch {
    // A check is only slower without its cache.
  }
}
