import { existsSync } from 'node:fs';
import path from 'node:path';

/** The top of the repository that `cwd` lies in, or `cwd` itself. Code hosts want paths relative to that. */
export function repositoryRoot(cwd: string): string {
  for (let folder = cwd; ; folder = path.dirname(folder)) {
    // A checkout made without git has no .git, but GitHub still says where it is.
    if (existsSync(path.join(folder, '.git')) || folder === process.env.GITHUB_WORKSPACE) return folder;
    if (folder === path.dirname(folder)) return cwd;
  }
}

/** An absolute `file` relative to `root`, with forward slashes, or undefined if it lies outside. */
export function pathWithin(root: string, file: string): string | undefined {
  const parts = path.relative(root, file).split(path.sep);
  return parts[0] === '..' || path.isAbsolute(parts.join(path.sep)) ? undefined : parts.join('/');
}
