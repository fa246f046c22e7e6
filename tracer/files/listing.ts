import { type DiskView, ROOT_INODE } from './disk.js';

const MAX_ENTRIES = { list: 20, tree: 500 };
const MAX_VISITED = 2000;
const SHOWN_BYTES = 48;

/** A name or a path, which is bytes, for people. */
export function textOfName(name: string): string {
  return Buffer.from(name, 'latin1').toString();
}

function contentsOf(view: DiskView, inode: number): string {
  const size = view.sizeOf(inode);
  if (size === 0) return 'empty';
  const start = Buffer.alloc(Math.min(size, SHOWN_BYTES));
  view.read(inode, 0, start);
  const more = size > start.length ? '...' : '';
  const escaped = start
    .toString('latin1')
    .replace(
      /[^ -~]/g,
      (byte) => ({ '\n': '\\n', '\0': '\\0' })[byte] ?? `\\x${Buffer.from(byte, 'latin1').toString('hex')}`,
    );
  return `${size} ${size === 1 ? 'byte' : 'bytes'}: ${start.some(Boolean) ? escaped : 'zeros'}${more}`;
}

function lineOf(view: DiskView, path: string, inode: number): string {
  const kind = view.kindOf(inode);
  if (kind === 'directory') return `${textOfName(path)}/`;
  if (kind === 'symlink') return `${textOfName(path)} -> ${textOfName(view.targetOf(inode))}`;
  return `${textOfName(path)} (${contentsOf(view, inode)})`;
}

/** Each path below the root with its inode, parents first. A crash cannot make a cycle, but one would not hang this. */
export function* walk(view: DiskView): Generator<readonly [path: string, inode: number]> {
  const seen = new Set([ROOT_INODE]);
  function* below(directory: number, prefix: string): Generator<readonly [string, number]> {
    for (const name of view.list(directory)) {
      const inode = view.lookUp({ directory, name }) as number;
      yield [prefix + name, inode];
      if (view.kindOf(inode) === 'directory' && !seen.has(inode) && seen.add(inode))
        yield* below(inode, `${prefix}${name}/`);
    }
  }
  yield* below(ROOT_INODE, '');
}

/** A line for each of the first few entries. `wanted` are paths that are to be among them, if they exist. */
export function listFolder(view: DiskView, wanted: readonly string[] = [], form: 'list' | 'tree' = 'list'): string[] {
  const limit = MAX_ENTRIES[form];
  const shown = new Map<string, number>();
  for (const path of wanted.slice(0, limit)) {
    const step = (directory: number | undefined, name: string): number | undefined =>
      directory === undefined || view.kindOf(directory) !== 'directory' ? undefined : view.lookUp({ directory, name });
    const inode = path.split('/').reduce(step, ROOT_INODE);
    if (inode !== undefined) shown.set(path, inode);
  }
  let count = 0;
  for (const [path, inode] of walk(view)) {
    if (shown.size < limit) shown.set(path, inode);
    if (++count === MAX_VISITED) break;
  }
  const nameOf = (path: string): string => {
    const parts = path.split('/');
    const isUnderParent = form === 'tree' && shown.has(parts.slice(0, -1).join('/'));
    return isUnderParent ? '  '.repeat(parts.length - 1) + parts.at(-1) : path;
  };
  // What a directory holds comes straight after it.
  const keyOf = (path: string): string => path.replaceAll('/', '\0');
  const sorted = [...shown].sort(([a], [b]) => (keyOf(a) < keyOf(b) ? -1 : 1));
  const lines = sorted.map(([path, inode]) => lineOf(view, nameOf(path), inode));
  if (count > shown.size) lines.push(count === MAX_VISITED ? 'and many more' : `and ${count - shown.size} more`);
  return lines.length > 0 ? lines : ['(empty)'];
}
