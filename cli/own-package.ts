import { createRequire } from 'node:module';
import path from 'node:path';

// The package refers to itself by name, which works from the sources and from dist/ alike.
const MANIFEST = 'afterimage/package.json';
const require = createRequire(import.meta.url);

export function packageVersion(): string {
  return (require(MANIFEST) as { version: string }).version;
}

/** The path of a file that ships with the package. */
export function packageFile(...parts: string[]): string {
  return path.join(path.dirname(require.resolve(MANIFEST)), ...parts);
}
