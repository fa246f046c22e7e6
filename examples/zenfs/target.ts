// ZenFS's SingleBuffer backend, a file system in one ArrayBuffer, as it is published on npm.
import { configureSingleSync, constants, fs, SingleBuffer } from '@zenfs/core';
import { defineFileSystem, type FileSystem, type OpenFlags, type Pm, type Stat } from 'afterimage';

function flagBits(flags: OpenFlags): number {
  return (
    (flags.write ? constants.O_RDWR : constants.O_RDONLY) |
    (flags.create ? constants.O_CREAT : 0) |
    (flags.exclusive ? constants.O_EXCL : 0) |
    (flags.truncate ? constants.O_TRUNC : 0) |
    (flags.append ? constants.O_APPEND : 0) |
    (flags.directory ? constants.O_DIRECTORY : 0)
  );
}

function stat(path: string): Stat {
  const stats = fs.lstatSync(path);
  const kind = stats.isDirectory() ? 'directory' : stats.isSymbolicLink() ? 'symlink' : 'file';
  return { kind, size: stats.size, ino: stats.ino };
}

function read(descriptor: number, offset: number, length: number): Uint8Array {
  const data = new Uint8Array(length);
  return data.subarray(0, fs.readSync(descriptor, data, 0, length, offset));
}

/** ZenFS formats a buffer in which it finds no superblock. */
function mount(pm: Pm): FileSystem {
  configureSingleSync({ backend: SingleBuffer, buffer: pm.buffer });
  return {
    stat,
    read,
    readdir: (path) => fs.readdirSync(path).map((name) => ({ name })),
    readlink: (path) => fs.readlinkSync(path, 'utf8'),
    open: (path, flags, mode) => fs.openSync(path, flagBits(flags), mode),
    close: (descriptor) => fs.closeSync(descriptor),
    write: (descriptor, offset, data) => fs.writeSync(descriptor, data, 0, data.length, offset),
    truncate: (path, size) => fs.truncateSync(path, size),
    mkdir: (path, mode) => fs.mkdirSync(path, mode),
    rmdir: (path) => fs.rmdirSync(path),
    unlink: (path) => fs.unlinkSync(path),
    link: (existing, path) => fs.linkSync(existing, path),
    symlink: (target, path) => fs.symlinkSync(target, path),
    rename: (from, to) => fs.renameSync(from, to),
    fsync: (descriptor) => fs.fsyncSync(descriptor),
    unmount: () => fs.umount('/'),
  };
}

export default defineFileSystem({
  name: 'zenfs',
  deviceSize: 1024 * 1024,
  // ZenFS issues no flushes, so every store counts as soon as it is made.
  model: 'eadr',
  workloads: ['ace:seq1'],
  // ZenFS writes its structs through memium.
  instrument: ['@zenfs/core', 'memium'],
  // ZenFS promises nothing about crashes. This is what we compare with: it holds data back until fsync or close.
  guarantee: () => ({ atomicity: 'file', durable: true }),
  format: (pm) => mount(pm).unmount?.(),
  mount,
});
