import type { Capabilities, Room } from '../../contract/domain.js';
import { catchingErrno, errnoOf } from '../errno.js';
import type { FileSystem } from './contract.js';
import { decodeFlags, OPEN_FLAGS, PAGE_BYTES } from './operation.js';
import { lendPayload } from './payload.js';
import type { FileSystemState } from './state.js';

const CREATE = decodeFlags(OPEN_FLAGS.O_RDWR | OPEN_FLAGS.O_CREAT);
const PIECE_PAGES = [64, 16, 4, 1];
const MAX_FILES = 256;
const DRAINING_STEPS = 64;

function succeeds(call: () => unknown): boolean {
  try {
    catchingErrno(call);
    return true;
  } catch (error) {
    errnoOf(error);
    return false;
  }
}

function empty(system: FileSystem, { tree, snapshots = [] }: FileSystemState): void {
  for (const { id = 0 } of snapshots) succeeds(() => system.deleteSnapshot?.(id));
  for (const { path, kind } of tree.slice(1).reverse()) {
    succeeds(() => (kind === 'directory' ? system.rmdir?.(path) : system.unlink?.(path)));
  }
  for (let step = 0; step < DRAINING_STEPS && system.background; step++) succeeds(() => system.background?.());
  succeeds(() => system.sync?.());
}

function fill(system: FileSystem, descriptor: number, limit: number): number {
  let size = 0;
  for (const pages of PIECE_PAGES) {
    const write = (): void => {
      const piece = { offset: size, length: pages * PAGE_BYTES, pattern: 1 };
      lendPayload(piece, (data) => system.write?.(descriptor, size, data));
    };
    while (size <= limit && succeeds(write)) size += pages * PAGE_BYTES;
  }
  return size;
}

/** Makes files until no more can be made, each as large as it can be. The last ones are empty, and count inodes. */
export function room(system: FileSystem, state: FileSystemState, { smallDeviceSize }: Capabilities): Room | undefined {
  if (!system.write) return undefined;
  empty(system, state);
  let [bytes, files, isFull] = [0, 0, false];
  const add = (): void => {
    const descriptor = system.open(`/room${files}`, CREATE, 0o644);
    const size = isFull ? 0 : fill(system, descriptor, smallDeviceSize);
    bytes += size;
    isFull = size === 0;
    system.close(descriptor);
  };
  while (files < MAX_FILES && bytes <= smallDeviceSize && succeeds(add)) files++;
  return bytes > 0 && bytes <= smallDeviceSize && (isFull || files < MAX_FILES) ? { bytes, files } : undefined;
}
