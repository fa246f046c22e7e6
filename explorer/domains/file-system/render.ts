import { bytesBetween, type Contents } from './contents.js';
import type { Entry, FileSystemState, Tree } from './state.js';

const PLAIN_PATH = /^[\w/.+,=@%:~…()-]+$/;
const LONG_NAME = /[^/]{41,}/gu;
const BYTES_SHOWN = 12;

/** Cuts long names down to their ends and their length. */
export function shorten(text: string): string {
  return text.replace(LONG_NAME, (name) => {
    const characters = [...name];
    return `${characters.slice(0, 12).join('')}…(${Buffer.byteLength(name)})…${characters.slice(-6).join('')}`;
  });
}

/** A path for people: short, and quoted if it has any unusual character. */
export function showPath(path: string): string {
  const short = shorten(path);
  return PLAIN_PATH.test(short) ? short : JSON.stringify(short);
}

export function showMode(mode: number): string {
  return `0${mode.toString(8).padStart(3, '0')}`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** A few bytes from `offset` on: as text if they all are, or else in hexadecimal. */
export function showBytes(contents: Contents, offset: number, size: number): string {
  const end = Math.min(offset + BYTES_SHOWN, Math.max(size, offset + 1));
  const bytes = Buffer.from(bytesBetween(contents, offset, end));
  const more = end < size ? ' …' : '';
  if (bytes.every((byte) => byte >= 0x20 && byte < 0x7f)) return JSON.stringify(bytes.toString('latin1')) + more;
  return bytes.toString('hex').replace(/..(?!$)/g, '$& ') + more;
}

/** What a name stands for, in a few words. */
export function summarise(entry: Entry): string {
  if (entry.fault !== undefined) return `a listed name, but ${entry.fault}`;
  if (entry.kind === 'file') return `a file of ${counted(entry.size ?? 0, 'byte')}`;
  if (entry.kind === 'directory') return 'a directory';
  return entry.target === undefined ? 'a symbolic link' : `a symbolic link to ${showPath(entry.target)}`;
}

function renderEntry(entry: Entry): string {
  const first = entry.contents?.[0]?.offset;
  const details = [
    summarise(entry),
    entry.ino !== undefined && `inode ${entry.ino}`,
    entry.links !== undefined && counted(entry.links, 'link'),
    entry.mode !== undefined && `mode ${showMode(entry.mode)}`,
    entry.blocks !== undefined && counted(entry.blocks, 'block'),
    entry.mtime !== undefined && `mtime ${entry.mtime}`,
    entry.ctime !== undefined && `ctime ${entry.ctime}`,
    entry.xattrs !== undefined && entry.xattrs !== '{}' && `xattrs ${entry.xattrs}`,
    entry.contents && first !== undefined && `from byte ${first} ${showBytes(entry.contents, first, entry.size ?? 0)}`,
  ];
  return `${showPath(entry.path)}: ${details.filter(Boolean).join(', ')}`;
}

export function render({ tree, snapshots = [] }: FileSystemState): string[] {
  const indented = (entries: Tree = []): string[] => entries.map((entry) => `  ${renderEntry(entry)}`);
  return [...tree.map(renderEntry), ...snapshots.flatMap(({ id, tree }) => [`snapshot ${id}:`, ...indented(tree)])];
}
