import { createRequire } from 'node:module';

/** The package refers to itself by name, which works from the sources and from dist/ alike. */
export function packageVersion(): string {
  return (createRequire(import.meta.url)('afterimage/package.json') as { version: string }).version;
}
