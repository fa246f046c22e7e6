import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';

/** What a build learnt of each path: the hash of its text, or that nothing is there. */
export type Fingerprints = Readonly<Record<string, string>>;

const ABSENT = 'absent';

export function hashOf(...parts: readonly string[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex').slice(0, 32);
}

/** A file's text without its byte-order mark, or undefined if it cannot be read. */
export function readText(file: string): string | undefined {
  try {
    const bytes = readFileSync(file);
    const text = bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8');
    return text.replace(/^\uFEFF/, '');
  } catch {
    return undefined;
  }
}

function kindOf(file: string): 'file' | 'directory' | undefined {
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'directory' : 'file');
  } catch {
    return undefined;
  }
}

export function stillMatch(fingerprints: Fingerprints): boolean {
  return Object.entries(fingerprints).every(([file, fingerprint]) => {
    if (fingerprint === ABSENT) return kindOf(file) === undefined;
    const text = readText(file);
    return text !== undefined && hashOf(text) === fingerprint;
  });
}

/** The files as one build sees them: each read once, with edits laid over them, and remembered for the cache. */
export class Inputs {
  readonly fingerprints: Record<string, string> = {};
  private readonly texts = new Map<string, string>();

  read(name: string): string | undefined {
    const file = path.resolve(name);
    if (this.texts.has(file)) return this.texts.get(file);
    const text = readText(file);
    this.fingerprints[file] = text === undefined ? ABSENT : hashOf(text);
    if (text !== undefined) this.texts.set(file, text);
    return text;
  }

  /** Changes what `read` gives, and not the file. */
  replace(file: string, text: string): void {
    this.texts.set(path.resolve(file), text);
  }

  has(kind: 'file' | 'directory', name: string): boolean {
    const file = path.resolve(name);
    const found = this.texts.has(file) ? 'file' : kindOf(file);
    // A file that appears later can change what an import means.
    if (found === undefined) this.fingerprints[file] = ABSENT;
    return found === kind;
  }
}
