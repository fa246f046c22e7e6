import { MAX_PATH_BYTES } from '../operation.js';
import { cite, type Line, type Word } from './words.js';

/** What every file of ACE defines. Templates use these names without defining them. */
export const STANDARD_PATHS: readonly string[] = 'test A A/C B foo bar A/foo A/bar B/foo B/bar A/C/foo A/C/bar'.split(
  ' ',
);

const MOUNT_POINT = 'test';

function absolute(text: string, line: Line): string {
  const path = `/${text.split('/').filter(Boolean).join('/')}`;
  if (text === '') line.fail('a path cannot be empty');
  if (Buffer.byteLength(path) > MAX_PATH_BYTES) line.fail(`a path is limited to ${MAX_PATH_BYTES} bytes`);
  return path;
}

/** The paths that a file's words stand for. */
export class Names {
  private readonly paths = new Map<string, string>();

  define({ text, quoted }: Word, line: Line): void {
    const name = text.replaceAll('/', '');
    const path = text === MOUNT_POINT && !quoted ? '/' : absolute(text, line);
    const earlier = this.paths.get(name) ?? path;
    if (earlier !== path) line.fail(`${cite(earlier)} and ${cite(path)} would both have the name ${cite(name)}`);
    this.paths.set(name, path);
  }

  /** Where a file defines names, a bare word that is none of them is more likely a slip than a new path. */
  resolve({ text, quoted }: Word, line: Line): string {
    if (quoted || text.includes('/') || this.paths.size === 0) return absolute(text, line);
    return (
      this.paths.get(text) ??
      line.fail(`the name ${cite(text)} is not defined; add it under "# define", or write it as ${cite(`/${text}`)}`)
    );
  }
}
