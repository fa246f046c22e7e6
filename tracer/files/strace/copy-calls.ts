// The calls that copy within the kernel, so that strace shows none of their bytes.
import fs from 'node:fs';
import { readAt, withFile } from '../../real-files.js';
import type { Call, CallTable } from './call.js';
import { put } from './data-calls.js';
import { type LiveFolder, unrecordable } from './live-folder.js';
import { fieldOf, numberOf } from './syntax.js';

const [FICLONE, FICLONERANGE, FIONCLEX, FIOCLEX] = [0x40049409, 0x4020940d, 0x5450, 0x5451];

/** One end of a copy. Without a position, it is at its descriptor's offset, which moves. */
interface End {
  readonly descriptor: string;
  readonly position?: number;
}

/** `pointer` is `NULL` or `[offset]`. */
function endOf(descriptor: string, pointer = 'NULL'): End {
  return { descriptor, position: pointer[0] === '[' ? numberOf(pointer.slice(1)) : undefined };
}

/** Reads a file outside, unless it may have changed since the call. Without a `length`, all from `offset` on. */
function snapshot(folder: LiveFolder, path: string, offset: number, length?: number): Uint8Array | undefined {
  try {
    return withFile(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK, (descriptor) => {
      const stats = fs.fstatSync(descriptor);
      if (!stats.isFile()) return undefined;
      const bytes = new Uint8Array(length ?? stats.size - offset);
      const isWhole = readAt(descriptor, offset, bytes) === bytes.length;
      const isAsItWas = fs.fstatSync(descriptor, { bigint: true }).ctimeNs < folder.setting.startedNs;
      return isWhole && isAsItWas ? bytes : undefined;
    });
  } catch {
    return undefined;
  }
}

function bytesAt({ process }: Call, folder: LiveFolder, source: End, length?: number): Uint8Array | undefined {
  const file = process.fileOf(numberOf(source.descriptor));
  const offset = source.position ?? file?.offset;
  if (file && source.position === undefined) file.offset += length ?? 0;
  if (!file || offset === undefined) return undefined;
  if (file.inode === undefined)
    return file.outsidePath ? snapshot(folder, file.outsidePath, offset, length) : undefined;
  const bytes = new Uint8Array(length ?? folder.tree.sizeOf(file.inode) - offset);
  const isKnown = folder.knowsBytesOf(file.inode) && folder.tree.read(file.inode, offset, bytes) === bytes.length;
  return isKnown ? bytes : undefined;
}

function copy(call: Call, folder: LiveFolder, source: End, target: End, length?: number): void {
  if (length === 0) return;
  const known = bytesAt(call, folder, source, length);
  const file = call.process.fileOf(numberOf(target.descriptor));
  if (!file || file.outsidePath !== undefined) return;
  const { inode } = file;
  if (known) put(call.name, folder, file, known, target.position);
  else if (inode === undefined) throw unrecordable(`the program printed with ${call.name}, which shows no bytes`);
  else if (length === undefined)
    folder.doubt(inode, (name) => `the program cloned into ${name} a file that has changed`);
  else {
    const bytes = new Uint8Array(length);
    folder.unseen.add(inode, { offset: put(call.name, folder, file, bytes, target.position), bytes });
  }
}

function copyRange(call: Call, folder: LiveFolder): void {
  const [source, sourceOffset, target, targetOffset] = call.args;
  copy(call, folder, endOf(source, sourceOffset), endOf(target, targetOffset), call.result);
}

function ioctl(call: Call, folder: LiveFolder): void {
  const [target, requestText, argument] = call.args;
  const request = numberOf(requestText);
  if (request === FIOCLEX || request === FIONCLEX) call.process.set(numberOf(target), call.file, request === FIOCLEX);
  if (request === FICLONE)
    copy(call, folder, { descriptor: argument, position: 0 }, { descriptor: target, position: 0 });
  if (request !== FICLONERANGE) return;
  const source = { descriptor: /src_fd=([^,]*)/.exec(argument)?.[1] ?? '', position: fieldOf(argument, 'src_offset') };
  const position = fieldOf(argument, 'dest_offset');
  copy(call, folder, source, { descriptor: target, position }, fieldOf(argument, 'src_length') || undefined);
}

export const COPY_CALLS: CallTable = {
  copy_file_range: copyRange,
  splice: copyRange,
  sendfile: (call, folder) => copy(call, folder, endOf(call.args[1], call.args[2]), endOf(call.args[0]), call.result),
  ioctl,
};
