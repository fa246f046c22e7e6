import type { FileKind } from 'afterimage';

const TYPE_BITS: Readonly<Record<FileKind, number>> = { file: 0o100000, directory: 0o040000, symlink: 0o120000 };
const PERMISSION_BITS = 0o7777;

/** st_mode. */
export function modeOf(kind: FileKind, permissions: number): number {
  return TYPE_BITS[kind] | permissions;
}

export function permissionsOf(mode: number): number {
  return mode & PERMISSION_BITS;
}

export function kindOfMode(mode: number): FileKind {
  const type = mode & ~PERMISSION_BITS;
  if (type === TYPE_BITS.file) return 'file';
  if (type === TYPE_BITS.directory) return 'directory';
  if (type === TYPE_BITS.symlink) return 'symlink';
  throw new Error(`an inode in use has the mode ${mode.toString(8)}, which is of no kind of file`);
}
