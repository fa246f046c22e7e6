import { isDeepStrictEqual } from 'node:util';
import { type FileOperation, type FileWorkload, OPEN_FLAGS, type OperationOf, PAGE_BYTES } from '../operation.js';
import { showMode, showPath } from '../render.js';
import { DEFAULT_XATTR, Script } from '../workloads/script.js';
import { FALLOCATE_FLAGS } from './arguments.js';
import { quoteIfNeeded } from './words.js';

/** How a path or other text is written. */
type Spelling = (text: string) => string;

/** A link's target that `symlink` would read back unchanged. */
const NORMAL_PATH = /^(?:\/[^/]+)+$/;
const MAX_PLAIN_TARGET_LENGTH = 255;

function openCall({ path, slot, flags, mode }: OperationOf<'open'>, spell: Spelling): string {
  if (flags === OPEN_FLAGS.O_DIRECTORY && slot === path) return `opendir ${spell(path)} ${showMode(mode)}`;
  const names = Object.entries(OPEN_FLAGS).flatMap(([name, bit]) => (flags & bit ? name : []));
  if (!(flags & (OPEN_FLAGS.O_WRONLY | OPEN_FLAGS.O_RDWR))) names.unshift('O_RDONLY');
  return `open ${spell(path)} ${names.join('|')} ${showMode(mode)}${slot === path ? '' : ` as ${spell(slot)}`}`;
}

function writeCall({ slot, offset, length, pattern }: OperationOf<'write'>, spell: Spelling): string {
  const staysInBlock = offset >= 0 && (offset % PAGE_BYTES) + length <= PAGE_BYTES;
  const range = `${spell(slot)} ${offset} ${length}`;
  return pattern === 'letters' && staysInBlock ? `write ${range}` : `pwrite ${range} ${pattern}`;
}

function call(operation: FileOperation, spell: Spelling): string {
  switch (operation.kind) {
    case 'open':
      return openCall(operation, spell);
    case 'write':
      return writeCall(operation, spell);
    case 'close':
      return `close ${spell(operation.slot)}`;
    case 'fsync':
      return `${operation.dataOnly ? 'fdatasync' : 'fsync'} ${spell(operation.slot)}`;
    case 'fallocate':
      return `falloc ${spell(operation.slot)} ${FALLOCATE_FLAGS[operation.mode]} ${operation.offset} ${operation.length}`;
    case 'truncate':
      return `truncate ${spell(operation.path)} ${operation.size}`;
    case 'mkdir':
    case 'chmod':
      return `${operation.kind} ${spell(operation.path)} ${showMode(operation.mode)}`;
    case 'rmdir':
    case 'mknod':
      return `${operation.kind} ${spell(operation.path)}`;
    case 'unlink':
      return `${operation.orDirectory ? 'remove' : 'unlink'} ${spell(operation.path)}`;
    case 'link':
    case 'rename':
      return `${operation.kind} ${spell(operation.from)} ${spell(operation.to)}`;
    case 'symlink': {
      const { target, path } = operation;
      const isPath = target.length <= MAX_PLAIN_TARGET_LENGTH && NORMAL_PATH.test(target);
      return `${isPath ? 'symlink' : 'symlinktext'} ${spell(target)} ${spell(path)}`;
    }
    case 'setxattr': {
      const { slot, name, value } = operation;
      const isDefault = name === DEFAULT_XATTR.name && value === DEFAULT_XATTR.value;
      return `fsetxattr ${spell(slot)}${isDefault ? '' : ` ${spell(name)} ${spell(value)}`}`;
    }
    case 'removexattr':
      return `removexattr ${spell(operation.path)}${operation.name === DEFAULT_XATTR.name ? '' : ` ${spell(operation.name)}`}`;
    case 'deleteSnapshot':
      return `deleteLiveSnapshot ${operation.position}`;
    default:
      return operation.kind;
  }
}

/** The statement for the operations from `start` on, if several of them make up one. */
function compound(operations: readonly FileOperation[], start: number, spell: Spelling): [string, number] | undefined {
  const [first, second, third] = operations.slice(start, start + 3);
  if (first.kind === 'unmount' && second?.kind === 'mount' && !first.mayFail && !second.mayFail) return ['remount', 2];
  if (first.kind !== 'close' || third?.kind !== 'write') return undefined;
  const dwrite = new Script().dwrite(third.slot, third.offset, third.length).operations;
  if (!isDeepStrictEqual([first, second, third], dwrite)) return undefined;
  return [`dwrite ${spell(third.slot)} ${third.offset} ${third.length}`, dwrite.length];
}

export function printStatements(operations: readonly FileOperation[], spell: Spelling = quoteIfNeeded): string[] {
  const lines: string[] = [];
  for (let index = 0; index < operations.length; ) {
    const operation = operations[index];
    const [line, count] = compound(operations, index, spell) ?? [
      (operation.mayFail ? 'try ' : '') + call(operation, spell),
      1,
    ];
    lines.push(line);
    index += count;
  }
  return lines;
}

export function print({ operations, smallDevice }: FileWorkload): string {
  return ['# run', ...(smallDevice ? ['smalldevice'] : []), ...printStatements(operations), ''].join('\n');
}

export function describe(operation: FileOperation): string {
  return call(operation, showPath);
}
