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

const API_FOLDERS = ['annotations', 'tracer', 'explorer'].map(
  (folder) => path.resolve(API_TYPES, '../../..', folder) + path.sep,
);

export function isApiFile(name: string): boolean {
  const file = path.resolve(name);
  return API_FOLDERS.some((folder) => file.startsWith(folder)) && !file.includes(`${path.sep}fixtures${path.sep}`);
}

/** Node's types, for targets that have none of their own. */
export function bundledNodeTypes(): string {
  return path.join(path.dirname(require.resolve('@types/node/package.json')), 'index.d.ts');
}

let version: string | undefined;

/** Changes with the code that makes programs, and with the versions of the tools that it runs. */
export function instrumenterVersion(): string {
  version ??= hashOf(
    ...['.', 'compile', 'pass'].flatMap((folder) =>
      readdirSync(path.join(HERE, folder))
        .filter((name) => /(?<!\.test|\.d)\.[jt]s$/.test(name))
        .sort()
        .map((name) => readText(path.join(HERE, folder, name)) ?? ''),
    ),
    ...['ts-morph', 'esbuild'].map((tool) => readText(require.resolve(`${tool}/package.json`)) ?? ''),
  );
  return version;
}
