// The calls that open, copy and close descriptors, or change what else a process has.
import { constants } from 'node:fs';
import { MODE_BITS } from '../../real-files.js';
import { keyOfSlot } from '../change.js';
import { OUTSIDE_INODE } from '../command/steps.js';
import { isWithin } from '../folders/names.js';
import type { Call, CallTable } from './call.js';
import type { LiveFolder } from './live-folder.js';
import { outsidePathOf, type Place } from './paths.js';
import type { OpenFile } from './process.js';
import { annotationOf, fieldOf, numberOf, pathOf } from './syntax.js';

const [O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_APPEND] = [0x1, 0x2, 0x40, 0x80, 0x200, 0x400];
const [O_DSYNC, O_CLOEXEC, O_FULL_SYNC, O_PATH, O_TMPFILE] = [0x1000, 0x80000, 0x100000, 0x200000, 0x400000];
const [F_DUPFD, F_SETFD, F_SETFL, F_DUPFD_CLOEXEC] = [0, 2, 4, 1030];
const [CLOSE_RANGE_UNSHARE, CLOSE_RANGE_CLOEXEC] = [2, 4];
/** What is opened there is no ordinary file, whatever the flags say. */
const NOT_FILES = /^\/(dev(?!\/shm\/)|proc|sys)\//;

function placeOpened(
  { process, resultText }: Call,
  folder: LiveFolder,
  at: string | undefined,
  path: string,
  flags: number,
): Place {
  const lookup = { follows: !(flags & constants.O_NOFOLLOW), isLexical: true };
  const place = folder.paths.resolve(process, at, pathOf(path), lookup);
  if (place.file || place.inode !== undefined || (place.slot && place.slot.directory !== OUTSIDE_INODE)) return place;
  const real = annotationOf(resultText);
  if (real === undefined) return {};
  return real === place.slot?.name ? place : folder.paths.resolve(process, undefined, real, lookup);
}

/** The file that an `open` of a free name has made. Outside, that takes flags which prove the file to be empty. */
function created(
  { name, process }: Call,
  folder: LiveFolder,
  place: Place,
  flags: number,
  mode: number,
): number | undefined {
  const outside = outsidePathOf(place);
  if (!place.slot || !(flags & O_CREAT) || folder.specials.has(keyOfSlot(place.slot))) return undefined;
  if (outside !== undefined && (!(flags & (O_EXCL | O_TRUNC)) || NOT_FILES.test(outside))) return undefined;
  const inode = folder.create(name, place.slot, 'file', mode & MODE_BITS & ~process.context.umask);
  if (outside !== undefined && !(flags & O_EXCL)) folder.adopted.add(inode);
  return inode;
}

function open(call: Call, folder: LiveFolder, at: string | undefined, path: string, flags: number, mode: number): void {
  const isTemporary = (flags & O_TMPFILE) !== 0;
  const place: Place = isTemporary
    ? { slot: { directory: OUTSIDE_INODE, name: `#${folder.tree.inodeLimit}` } }
    : placeOpened(call, folder, at, path, flags);
  if (flags & (O_WRONLY | O_RDWR | O_TRUNC)) folder.guard(call.name, place);
  const inode = place.inode ?? created(call, folder, place, isTemporary ? O_CREAT | O_EXCL : flags, mode);
  const outsidePath = outsidePathOf(place);
  let file = outsidePath === undefined ? place.file : { outsidePath, offset: 0, appends: false };
  if (inode !== undefined) {
    if (flags & O_TRUNC && !(flags & O_PATH) && folder.tree.sizeOf(inode) > 0)
      folder.add(call.name, { kind: 'truncate', inode, size: 0 });
    const sync = flags & O_FULL_SYNC ? 'all' : flags & O_DSYNC ? 'data' : undefined;
    file = { inode, slot: place.slot, sync, offset: 0, appends: (flags & O_APPEND) !== 0 };
  }
  call.process.set(call.result, file, (flags & O_CLOEXEC) !== 0);
}

function changeDirectory({ process }: Call, place: Place): void {
  process.context.directory = place.inode ?? outsidePathOf(place) ?? '/proc';
}

function fcntl({ process, args, file, result }: Call): void {
  const [descriptor, command, value] = args.map(numberOf);
  if (command === F_DUPFD || command === F_DUPFD_CLOEXEC) process.set(result, file, command === F_DUPFD_CLOEXEC);
  else if (command === F_SETFD) process.set(descriptor, file, (value & 1) !== 0);
  else if (command === F_SETFL && file) file.appends = (value & O_APPEND) !== 0;
}

function closeRange({ process, args }: Call): void {
  const [first, last, flags] = args.map(numberOf);
  if (flags & CLOSE_RANGE_UNSHARE) process.unshareDescriptors();
  for (const [descriptor, { file }] of process.descriptors) {
    if (descriptor >= first && descriptor <= last >>> 0)
      process.set(descriptor, flags & CLOSE_RANGE_CLOEXEC ? file : undefined, true);
  }
}

/** A descriptor of the folder that no traced call gave this process, as one that came through a socket. */
export function isStray(descriptor: string, file: OpenFile | undefined, folder: LiveFolder): boolean {
  const path = file ? undefined : annotationOf(descriptor);
  return path !== undefined && isWithin(path, folder.setting.root);
}

/** `close` is not here: it frees its descriptor as it begins. */
export const OPEN_CALLS: CallTable = {
  open: (call, folder) => open(call, folder, undefined, call.args[0], numberOf(call.args[1]), numberOf(call.args[2])),
  creat: (call, folder) =>
    open(call, folder, undefined, call.args[0], O_CREAT | O_WRONLY | O_TRUNC, numberOf(call.args[1])),
  openat: (call, folder) =>
    open(call, folder, call.args[0], call.args[1], numberOf(call.args[2]), numberOf(call.args[3])),
  openat2: (call, folder) =>
    open(call, folder, call.args[0], call.args[1], fieldOf(call.args[2], 'flags'), fieldOf(call.args[2], 'mode')),
  close_range: closeRange,
  dup: ({ process, file, result }) => process.set(result, file, false),
  dup2({ process, args, file, result }) {
    if (numberOf(args[0]) !== result) process.set(result, file, false);
  },
  dup3: ({ process, args, file, result }) => process.set(result, file, (numberOf(args[2]) & O_CLOEXEC) !== 0),
  fcntl,
  chdir: (call, { paths }) =>
    changeDirectory(call, paths.resolve(call.process, undefined, pathOf(call.args[0]), { follows: true })),
  fchdir: (call, { paths }) => changeDirectory(call, paths.resolve(call.process, call.args[0], '', { follows: true })),
  umask({ process, args }) {
    process.context.umask = numberOf(args[0]);
  },
  unshare: ({ process, args }) => process.unshare(numberOf(args[0])),
  execve: ({ process }) => process.exec(),
  execveat: ({ process }) => process.exec(),
};
