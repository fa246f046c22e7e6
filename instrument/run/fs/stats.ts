import fs, { constants } from 'node:fs';
import { BLOCK_BYTES, type Status } from '../../../tracer/files/kernel/volume.js';
import type { Options } from './arguments.js';
import type { System } from './system.js';

const TIMES = ['atime', 'mtime', 'ctime', 'birthtime'] as const;
const SECTOR_BYTES = 512;
/** libuv's numbers for the kinds of entry. */
const ENTRY_TYPES = new Map([
  [constants.S_IFREG, 1],
  [constants.S_IFDIR, 2],
  [constants.S_IFLNK, 3],
  [constants.S_IFIFO, 4],
  [constants.S_IFSOCK, 5],
  [constants.S_IFCHR, 6],
  [constants.S_IFBLK, 7],
]);

/** Node does not export the class. */
let bigPrototype: object | undefined;

export function isDirectory({ mode }: Status): boolean {
  return (mode & constants.S_IFMT) === constants.S_IFDIR;
}

export function isSymlink({ mode }: Status): boolean {
  return (mode & constants.S_IFMT) === constants.S_IFLNK;
}

export function toStats(system: System, status: Status, options: Options): object {
  system.hasShownTimes = true;
  const { dev, mode, nlink, uid, gid, ino, size, atimeMs, mtimeMs, ctimeMs, birthtimeMs } = status;
  const blocks = Math.ceil(size / BLOCK_BYTES) * (BLOCK_BYTES / SECTOR_BYTES);
  const counts = { dev, mode, nlink, uid, gid, rdev: 0, blksize: BLOCK_BYTES, ino, size, blocks };
  const fields: Record<string, unknown> = { ...counts, atimeMs, mtimeMs, ctimeMs, birthtimeMs };
  if (options.bigint) {
    bigPrototype ??= Object.getPrototypeOf(fs.statSync('/', { bigint: true }));
    for (const name of Object.keys(fields)) fields[name] = BigInt(Math.floor(fields[name] as number));
    for (const time of TIMES) fields[`${time}Ns`] = BigInt(Math.round(status[`${time}Ms`] * 1000)) * 1000n;
  }
  for (const time of TIMES) fields[time] = new Date(Math.round(status[`${time}Ms`]));
  return Object.setPrototypeOf(fields, options.bigint ? (bigPrototype as object) : fs.Stats.prototype);
}

export function toDirent(name: string | Buffer, { mode }: Status, parentPath: string): fs.Dirent {
  return Reflect.construct(fs.Dirent, [name, ENTRY_TYPES.get(mode & constants.S_IFMT) ?? 0, parentPath]);
}

/** A disk with room to spare. */
export function toStatFs(options: Options): object {
  const free = 2 ** 24;
  const counts = {
    type: 0xef53,
    bsize: BLOCK_BYTES,
    blocks: free,
    bfree: free,
    bavail: free,
    files: free,
    ffree: free,
  };
  return options.bigint ? Object.fromEntries(Object.entries(counts).map(([name, n]) => [name, BigInt(n)])) : counts;
}
