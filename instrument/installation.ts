import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { hashOf, readText } from './inputs.js';

const HERE = path.dirname(fileURLToPath(import.meta.url));
const require = createRequire(import.meta.url);

/** The file that gives `afterimage` its types: the source in a checkout, the declarations in an installed copy. */
export const API_TYPES: string =
  ['../explorer/domains/target-api.ts', '../../explorer/domains/target-api.ts']
    .map((file) => path.resolve(HERE, file))
    .find((file) => existsSync(file)) ?? path.resolve(HERE, '../explorer/domains/target-api.d.ts');

const API_ROOT = path.resolve(API_TYPES, '../../..');
/** All that the types of `afterimage` can lead to. */
const API_FOLDERS = ['annotations', 'tracer', 'instrument', 'checker', 'explorer'];
/** All that the code which makes programs can import. */
const INSTRUMENTER_FOLDERS = ['annotations', 'tracer', 'instrument'];

export function isApiFile(name: string): boolean {
  const parts = path.relative(API_ROOT, name).split(path.sep);
  return API_FOLDERS.includes(parts[0]) && !parts.includes('fixtures');
}

/** Node's types, for targets that have none of their own. */
export function bundledNodeTypes(): string {
  return path.join(path.dirname(require.resolve('@types/node/package.json')), 'index.d.ts');
}

let version: string | undefined;

function codeIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => /(?<!\.test|\.d)\.[jt]s$/.test(name) && !name.split(path.sep).includes('fixtures'))
    .sort()
    .map((name) => readText(path.join(folder, name)) ?? '');
}

/**
 * Changes with the code that makes programs, and with the versions of the tools that it runs. It also differs between
 * installations, since an entry of the cache watches the types of only that one which made it.
 */
export function instrumenterVersion(): string {
  version ??= hashOf(
    API_TYPES,
    ...INSTRUMENTER_FOLDERS.flatMap((folder) => codeIn(path.join(HERE, '..', folder))),
    ...['ts-morph', 'esbuild'].map((tool) => readText(require.resolve(`${tool}/package.json`)) ?? ''),
  );
  return version;
}
