import path from 'node:path';
import { HOOK } from '../hook-names.js';
import type { Inputs } from '../inputs.js';
import type { Bundle } from './bundle.js';
import { packageOf } from './packages.js';

const FILE_MODULE = /^(node:)?(fs|fs\/promises|module)$/;
/** A larger file is generated code, whose lines tell nobody anything. */
const MAX_INSTRUMENTED_LENGTH = 500_000;

/**
 * The files of the packages that import `node:fs`, themselves or through others. The rest need no sites: a call path
 * passes through them unchanged.
 */
export function filesOfFileUsers({ files, imports }: Bundle, inputs: Inputs): Set<string> {
  const users = new Set<string | undefined>();
  const leadsToFiles = (imported: string): boolean =>
    FILE_MODULE.test(imported) || users.has(packageOf(imported)?.folder);
  for (let known = -1; known !== users.size; ) {
    known = users.size;
    for (const file of files) {
      const owner = packageOf(file);
      if (owner && imports.get(file)?.some(leadsToFiles)) users.add(owner.folder);
    }
  }
  const isSmall = (file: string): boolean => (inputs.read(file) ?? '').length <= MAX_INSTRUMENTED_LENGTH;
  return new Set(files.filter((file) => users.has(packageOf(file)?.folder) && isSmall(file)));
}

/** What stands for a file of a native addon. Its loader could not find the binary from within a bundle. */
export function addonStandIn(file: string, inputs: Inputs): string | undefined {
  const owner = packageOf(file);
  const isBuilt = owner && file.endsWith('js') && inputs.has('file', path.join(owner.folder, 'binding.gyp'));
  if (!isBuilt && !file.endsWith('.node')) return undefined;
  return `module.exports = ${HOOK.addon}(${JSON.stringify(owner?.name ?? path.basename(file))});`;
}
