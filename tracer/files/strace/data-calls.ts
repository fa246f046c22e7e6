// The calls that write, resize and sync files, and those that would write unseen.
import type { SyncScope } from '../disk.js';
import { shown } from '../folders/names.js';
import type { Call, CallTable } from './call.js';
import { type LiveFolder, unrecordable } from './live-folder.js';
import { isStray } from './open-calls.js';
import type { OpenFile } from './process.js';
import { annotationOf, bytesOf, fieldOf, numberOf } from './syntax.js';

const [RWF_DSYNC, RWF_SYNC, RWF_APPEND] = [0x2, 0x4, 0x10];
const [FALLOC_KEEP_SIZE, FALLOC_PUNCH_HOLE, FALLOC_ZERO_RANGE, FALLOC_UNSHARE] = [0x1, 0x2, 0x10, 0x40];
const [PROT_WRITE, MAP_SHARED] = [0x2, 0x1];
/** The commands of `io_submit` that only read or poll. */
const HARMLESS_COMMANDS = [0, 5, 7];

/** Writes at `position`, or else at the file's offset, which then moves. Gives the place of the bytes. */
export function put(
  call: string,
  folder: LiveFolder,
  file: OpenFile,
  bytes: Uint8Array,
  position?: number,
  flags = 0,
): number {
  const { inode } = file;
  if (inode === undefined) {
    if (file.isOutput) folder.add(call, { kind: 'print', bytes });
    return 0;
  }
  const offset = file.appends || flags & RWF_APPEND ? folder.tree.sizeOf(inode) : (position ?? file.offset);
  const sync = flags & RWF_SYNC ? 'all' : (file.sync ?? (flags & RWF_DSYNC ? 'data' : undefined));
  folder.add(call, { kind: 'write', inode, offset, bytes, sync });
  if (position === undefined) file.offset = offset + bytes.length;
  return offset;
}

function write({ name, args, file, result }: Call, folder: LiveFolder, position?: number, flags?: number): void {
  if (!file || file.outsidePath !== undefined || result === 0) return;
  const bytes = bytesOf(args[1]);
  if (bytes.length >= result) put(name, folder, file, bytes.subarray(0, result), position, flags);
  else if (file.inode === undefined) throw unrecordable(`strace cut short a line of output, of ${result} bytes`);
  else
    folder.doubt(
      file.inode,
      (path) => `strace shows only ${bytes.length} of the ${result} bytes of a ${name} to ${path}`,
    );
}

function advance({ file, result }: Call): void {
  if (file) file.offset += result;
}

function sync({ name, args, file, began }: Call, folder: LiveFolder, scope: SyncScope): void {
  if (file?.inode !== undefined) folder.add(name, { kind: 'sync', inode: file.inode, scope, began });
  else if (isStray(args[0], file, folder)) {
    const path = shown(annotationOf(args[0]) as string).slice(shown(folder.setting.root).length + 1) || '.';
    throw unrecordable(`the program synced ${path} through a descriptor that it had not opened, as one from a socket`);
  }
}

function allocate({ name, args, file }: Call, folder: LiveFolder): void {
  const [, mode, offset, length] = args.map(numberOf);
  if (file?.inode === undefined) return;
  if (mode & ~(FALLOC_KEEP_SIZE | FALLOC_PUNCH_HOLE | FALLOC_ZERO_RANGE | FALLOC_UNSHARE))
    folder.doubt(
      file.inode,
      (path) => `the program shifted the bytes of ${path} with fallocate, which no model covers`,
    );
  const zeroes = (mode & (FALLOC_PUNCH_HOLE | FALLOC_ZERO_RANGE)) !== 0;
  folder.add(name, { kind: 'allocate', inode: file.inode, offset, length, zeroes, grows: !(mode & FALLOC_KEEP_SIZE) });
}

function map({ process, args }: Call, folder: LiveFolder): void {
  const inode = process.fileOf(numberOf(args[4]))?.inode;
  if (inode === undefined || !(numberOf(args[3]) & MAP_SHARED)) return;
  if (!(numberOf(args[2]) & PROT_WRITE)) folder.mapped.add(inode);
  else {
    folder.doubt(
      inode,
      (path) =>
        `the program mapped ${path} for writing, and stores to a shared mapping cannot be seen; if the file is rebuilt ` +
        `after a crash, as SQLite's -shm and LMDB's lock file are, name it with --scratch`,
    );
  }
}

function submit({ process, args }: Call, folder: LiveFolder): void {
  for (const request of args[2].split('}, {')) {
    const inode = process.fileOf(fieldOf(request, 'aio_fildes'))?.inode;
    if (inode === undefined || HARMLESS_COMMANDS.includes(fieldOf(request, 'aio_lio_opcode'))) continue;
    folder.doubt(inode, (path) => `the program wrote to ${path} with io_submit; turn its asynchronous I/O off`);
  }
}

/** Their bytes are of no interest, and strace is told not to print them. */
export const READ_CALLS: CallTable = {
  read: advance,
  readv: advance,
  preadv2(call) {
    if (/^0xf{8,}$/.test(call.args[3])) advance(call);
  },
};

export const DATA_CALLS: CallTable = {
  write: (call, folder) => write(call, folder),
  writev: (call, folder) => write(call, folder),
  pwrite64: (call, folder) => write(call, folder, numberOf(call.args[3])),
  pwritev: (call, folder) => write(call, folder, numberOf(call.args[3])),
  pwritev2(call, folder) {
    const [position, flags] = call.args.slice(3).map(numberOf);
    write(call, folder, position < 0 ? undefined : position, flags);
  },
  lseek({ file, result }) {
    if (file) file.offset = result;
  },
  ftruncate({ name, args, file }, folder) {
    if (file?.inode !== undefined) folder.add(name, { kind: 'truncate', inode: file.inode, size: numberOf(args[1]) });
  },
  fallocate: allocate,
  fsync: (call, folder) => sync(call, folder, 'all'),
  fdatasync: (call, folder) => sync(call, folder, 'data'),
  sync: ({ name, began }, folder) => folder.add(name, { kind: 'sync-all', began }),
  syncfs: ({ name, began }, folder) => folder.add(name, { kind: 'sync-all', began }),
  mmap: map,
  io_submit: submit,
  io_uring_setup() {
    throw unrecordable('the program set up an io_uring, whose writes and syncs cannot be seen');
  },
};
