import fs from 'node:fs';
import { InputError, isInputError } from '../../../annotations/input-error.js';
import { pathBytes } from '../../raw-paths.js';
import { reasonOf } from '../../reading.js';
import { MODE_BITS, namesIn, readAt, withFile } from '../../real-files.js';
import { type InodeKind, ROOT_INODE } from '../disk.js';
import type { ByteSource } from '../file-bytes.js';
import type { Tree } from '../tree.js';
import { portableTarget, shown } from './names.js';

export function kindOfStats(stats: fs.Stats | fs.BigIntStats): InodeKind | undefined {
  if (stats.isFile()) return 'file';
  if (stats.isDirectory()) return 'directory';
  return stats.isSymbolicLink() ? 'symlink' : undefined;
}

function reading<Result>(path: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw isInputError(error) ? error : new InputError(`cannot read ${shown(path)}: ${reasonOf(error)}`);
  }
}

function sourceOf(path: string, first: fs.BigIntStats): ByteSource {
  return (offset, target) =>
    reading(path, () =>
      withFile(path, 'r', (descriptor) => {
        readAt(descriptor, offset, target);
        const now = fs.fstatSync(descriptor, { bigint: true });
        if (now.ino === first.ino && now.size === first.size && now.mtimeNs === first.mtimeNs) return;
        throw new InputError(`${shown(path)} changed during the check; nothing else may use the folder meanwhile`);
      }),
    );
}

/**
 * Adds a real folder to an empty tree. The bytes of its files stay on disk. `aliases` are other paths of the folder,
 * which its symlinks may use. Gives the sockets, pipes and devices, which are left out.
 */
export function readFolder(tree: Tree, root: string, aliases: readonly string[] = []): string[] {
  const leftOut: string[] = [];
  const linked = new Map<string, number>();
  const add = (directory: number, name: string, path: string): void => {
    const slot = { directory, name };
    const stats = fs.lstatSync(pathBytes(path), { bigint: true });
    const [kind, mode] = [kindOfStats(stats), Number(stats.mode) & MODE_BITS];
    const identity = `${stats.dev} ${stats.ino}`;
    const twin = linked.get(identity);
    if (!kind) leftOut.push(path.slice(root.length + 1));
    else if (kind === 'directory') addAll(tree.create(slot, kind, mode), path);
    else if (kind === 'symlink') {
      const target = fs.readlinkSync(pathBytes(path), 'latin1');
      tree.create(slot, kind, mode, [root, ...aliases].reduce(portableTarget, target));
    } else if (twin !== undefined) tree.link(twin, undefined, slot);
    else {
      const inode = tree.createLazily(slot, mode, Number(stats.size), sourceOf(path, stats));
      if (stats.nlink > 1) linked.set(identity, inode);
    }
  };
  const addAll = (directory: number, path: string): void => {
    for (const name of reading(path, () => namesIn(path))) {
      reading(`${path}/${name}`, () => add(directory, name, `${path}/${name}`));
    }
  };
  tree.changeMode(ROOT_INODE, fs.statSync(pathBytes(root)).mode & MODE_BITS);
  addAll(ROOT_INODE, root);
  return leftOut;
}
