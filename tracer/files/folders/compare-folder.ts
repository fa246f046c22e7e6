import fs from 'node:fs';
import { pathBytes } from '../../raw-paths.js';
import { CHUNK_BYTES, namesIn, readAt, withFile } from '../../real-files.js';
import { type DiskView, ROOT_INODE } from '../disk.js';
import { portableTarget } from './names.js';
import { kindOfStats } from './read-folder.js';

/** Directories hand down the other bits, and writes clear them. */
const COMPARED_MODE_BITS = 0o777;

export interface Mismatch {
  readonly path: string;
  readonly inode?: number;
  /** Completes "the file ...". */
  readonly how: string;
}

export interface Comparison {
  isSkipped(path: string): boolean;
  /** Whether a file's bytes are known to be equal, so that they need not be read. */
  isUntouched(inode: number, stats: fs.BigIntStats): boolean;
  knowsMode(inode: number): boolean;
}

/** The first way in which a real folder is not what a tree says. */
export function compareFolder(tree: DiskView, root: string, terms: Comparison): Mismatch | undefined {
  const [expected, found] = [Buffer.alloc(CHUNK_BYTES), Buffer.alloc(CHUNK_BYTES)];
  const compareBytes = (inode: number, descriptor: number): string | undefined => {
    for (let offset = 0; offset < tree.sizeOf(inode); offset += CHUNK_BYTES) {
      const part = expected.subarray(0, tree.read(inode, offset, expected));
      if (part.equals(found.subarray(0, readAt(descriptor, offset, found)))) continue;
      return `has other bytes than its calls wrote, from ${offset + part.findIndex((byte, at) => byte !== found[at])} on`;
    }
    return undefined;
  };
  const compare = (inode: number | undefined, real: string): string | undefined => {
    const stats = fs.lstatSync(pathBytes(real), { bigint: true, throwIfNoEntry: false });
    const kind = stats && kindOfStats(stats);
    if (inode === undefined) return kind && 'exists, and no call made it';
    if (!stats) return 'is gone, and no call removed it';
    if (kind !== tree.kindOf(inode)) return `is no ${tree.kindOf(inode)}`;
    if (kind === 'symlink') {
      const target = portableTarget(fs.readlinkSync(pathBytes(real), 'latin1'), root);
      return target === tree.targetOf(inode) ? undefined : 'leads elsewhere';
    }
    const [mode, known] = [Number(stats.mode), tree.modeOf(inode)].map((bits) => bits & COMPARED_MODE_BITS);
    if (mode !== known && terms.knowsMode(inode)) return `has mode ${mode.toString(8)}, not ${known.toString(8)}`;
    if (kind === 'file' && Number(stats.size) !== tree.sizeOf(inode))
      return `has ${stats.size} bytes, and its calls give ${tree.sizeOf(inode)}`;
    if (kind === 'file' && terms.isUntouched(inode, stats)) return undefined;
    const needed = kind === 'file' ? 0o400 : 0o500;
    if ((mode & needed) !== needed) fs.chmodSync(pathBytes(real), mode | needed);
    return kind === 'file' ? withFile(real, 'r', (descriptor) => compareBytes(inode, descriptor)) : undefined;
  };
  const compareAll = (directory: number, prefix: string): Mismatch | undefined => {
    for (const name of new Set([...tree.list(directory), ...namesIn(`${root}/${prefix}`)])) {
      const [path, inode] = [prefix + name, tree.lookUp({ directory, name })];
      if (terms.isSkipped(path)) continue;
      const how = compare(inode, `${root}/${path}`);
      if (how) return { path, inode, how };
      const below = inode !== undefined && tree.kindOf(inode) === 'directory' && compareAll(inode, `${path}/`);
      if (below) return below;
    }
    return undefined;
  };
  if (!fs.lstatSync(pathBytes(root), { throwIfNoEntry: false })?.isDirectory()) return { path: '.', how: 'is gone' };
  return compareAll(ROOT_INODE, '');
}
