// A small log-structured file system, to start a target of your own from.
//
// The device holds one log. Every change is an entry at its end, and a mount reads the log to rebuild the tree in
// volatile memory. This is ordinary TypeScript: Afterimage finds the stores, flushes and fences by itself.
import {
  appendLog,
  type DirectoryEntry,
  defineFileSystem,
  Errno,
  type FileSystem,
  type OpenFlags,
  type Pm,
  type Stat,
  struct,
  trailing,
  u32,
  u64,
  type View,
} from 'afterimage';

// Layouts, as in C. Assigning to a field of `Entry.at(pm, address)` is a store to the device.
const Superblock = struct('superblock', { tail: u64 });
const Entry = struct('entry', { kind: u32, length: u32, ino: u64, offset: u64, payload: trailing('length') });

const LOG_START = 64;
const NAME_MAX = 255;
const PATH_MAX = 4096;

// The kinds of entry. The payload of the first three is a path. None is 0, which is what unwritten memory holds.
const CREATE = 1;
const MKDIR = 2;
const REMOVE = 3;
const WRITE = 4;
const TRUNCATE = 5;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

interface Inode {
  /** The address of the entry that made it. */
  readonly ino: number;
  readonly kind: 'file' | 'directory';
  size: number;
  /** Oldest first. The bytes stay in the log. */
  readonly writes: { readonly offset: number; data: Uint8Array }[];
}

function parentOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/')) || '/';
}

function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

function entrySize(payloadLength: number): number {
  return Math.ceil((Entry.size + payloadLength) / 8) * 8;
}

// Most methods of FileSystem are optional. A report counts the calls that are missing here, such as rename and link.
class LogFileSystem implements FileSystem {
  private readonly pm: Pm;
  private readonly paths = new Map<string, Inode>([['/', { ino: 1, kind: 'directory', size: 0, writes: [] }]]);
  private readonly inodes = new Map<number, Inode>();
  private readonly descriptors = new Map<number, { inode: Inode; flags: OpenFlags }>();
  private lastDescriptor = 0;

  /** Mounting is also recovery: entries before the tail count, and whatever lies past it does not. */
  constructor(pm: Pm) {
    this.pm = pm;
    const { tail } = Superblock.at(pm, 0);
    for (let address = LOG_START; address < tail; ) {
      const entry = Entry.at(pm, address);
      this.apply(entry);
      address += entrySize(entry.length);
    }
  }

  /** Every change but the last removal is one entry, so in the end the log fills up. */
  private append(kind: number, ino: number, offset: number, payload: Uint8Array): void {
    const { pm } = this;
    const superblock = Superblock.at(pm, 0);
    const end = superblock.tail + entrySize(payload.length);
    if (end + (kind === REMOVE ? 0 : this.roomToRemove(payload)) > pm.size) throw new Errno('ENOSPC');

    const entry = Entry.at(pm, superblock.tail);
    entry.kind = kind;
    entry.length = payload.length;
    entry.ino = ino;
    entry.offset = offset;
    entry.payload = payload;
    pm.flush(entry);
    pm.fence(); // The entry must persist before the tail points past it.

    // An aligned 8-byte store cannot tear, so this commits the whole entry or none of it.
    superblock.tail = end;
    pm.persist(superblock, 'tail');
    this.apply(entry);
  }

  /** What is kept back, so that a full device can still be emptied. The new payload may be one more path. */
  private roomToRemove(payload: Uint8Array): number {
    const lengths = [...this.paths.keys()].map((path) => encoder.encode(path).length);
    return lengths.reduce((sum, length) => sum + entrySize(length), entrySize(Math.min(payload.length, PATH_MAX)));
  }

  private remove(path: string): void {
    const superblock = Superblock.at(this.pm, 0);
    if (this.paths.size === 2 && this.descriptors.size === 0) {
      // Nothing in the log is needed any more, so it starts again.
      superblock.tail = LOG_START;
      this.pm.persist(superblock, 'tail');
      this.paths.delete(path);
    } else this.append(REMOVE, 0, 0, encoder.encode(path));
  }

  /** Brings the volatile tree up to date with one entry. */
  private apply(entry: View<typeof Entry>): void {
    const { kind, offset, payload } = entry;
    const inode = this.inodes.get(entry.ino);
    if (kind === CREATE || kind === MKDIR) {
      const made: Inode = { ino: entry.$address, kind: kind === MKDIR ? 'directory' : 'file', size: 0, writes: [] };
      this.inodes.set(made.ino, made);
      this.paths.set(decoder.decode(payload), made);
    } else if (kind === REMOVE) {
      this.paths.delete(decoder.decode(payload));
    } else if (kind === WRITE && inode) {
      inode.writes.push({ offset, data: payload });
      inode.size = Math.max(inode.size, offset + payload.length);
    } else if (kind === TRUNCATE && inode) {
      for (const write of inode.writes) write.data = write.data.subarray(0, Math.max(offset - write.offset, 0));
      inode.size = offset;
    } else {
      throw new Error(`the log entry at ${entry.$address} is damaged`);
    }
  }

  /** Optional. Tells Afterimage that what a crash leaves past the tail means nothing. */
  owns(address: number): boolean {
    return address < Superblock.at(this.pm, 0).tail;
  }

  // Calls fail as they do on Linux, and Afterimage compares their errnos with a model of POSIX.
  private lookUp(path: string): Inode | undefined {
    if (path !== '/' && this.existing(parentOf(path)).kind !== 'directory') throw new Errno('ENOTDIR');
    if (encoder.encode(nameOf(path)).length > NAME_MAX) throw new Errno('ENAMETOOLONG');
    return this.paths.get(path);
  }

  private existing(path: string): Inode {
    const inode = this.lookUp(path);
    if (!inode) throw new Errno('ENOENT');
    return inode;
  }

  private opened(descriptor: number): { inode: Inode; flags: OpenFlags } {
    const file = this.descriptors.get(descriptor);
    if (!file) throw new Errno('EBADF');
    return file;
  }

  stat(path: string): Stat {
    const { kind, size, ino } = this.existing(path);
    return { kind, size, ino };
  }

  readdir(path: string): DirectoryEntry[] {
    if (this.existing(path).kind !== 'directory') throw new Errno('ENOTDIR');
    const children = [...this.paths.keys()].filter((other) => other !== '/' && parentOf(other) === path);
    return children.map((child) => ({ name: nameOf(child) }));
  }

  open(path: string, flags: OpenFlags): number {
    const found = this.lookUp(path);
    if (found && flags.create && flags.exclusive) throw new Errno('EEXIST');
    if (!found && flags.create) this.append(CREATE, 0, 0, encoder.encode(path));
    const inode = this.existing(path);
    if (inode.kind === 'directory' && (flags.write || flags.create)) throw new Errno('EISDIR');
    if (inode.kind === 'file' && flags.directory) throw new Errno('ENOTDIR');
    if (found && flags.truncate) this.truncate(path, 0);
    this.descriptors.set(++this.lastDescriptor, { inode, flags });
    return this.lastDescriptor;
  }

  close(descriptor: number): void {
    if (!this.descriptors.delete(descriptor)) throw new Errno('EBADF');
  }

  read(descriptor: number, offset: number, length: number): Uint8Array {
    const { inode } = this.opened(descriptor);
    const result = new Uint8Array(Math.max(Math.min(length, inode.size - offset), 0));
    for (const write of inode.writes) {
      const start = Math.max(write.offset, offset);
      const end = Math.min(write.offset + write.data.length, offset + result.length);
      if (start < end) result.set(write.data.subarray(start - write.offset, end - write.offset), start - offset);
    }
    return result;
  }

  write(descriptor: number, offset: number, data: Uint8Array): void {
    if (offset < 0) throw new Errno('EINVAL');
    const { inode, flags } = this.opened(descriptor);
    if (!flags.write) throw new Errno('EBADF');
    if (data.length > 0) this.append(WRITE, inode.ino, flags.append ? inode.size : offset, data);
  }

  truncate(path: string, size: number): void {
    if (size < 0) throw new Errno('EINVAL');
    const inode = this.existing(path);
    if (inode.kind === 'directory') throw new Errno('EISDIR');
    this.append(TRUNCATE, inode.ino, size, new Uint8Array());
  }

  mkdir(path: string): void {
    if (this.lookUp(path)) throw new Errno('EEXIST');
    this.append(MKDIR, 0, 0, encoder.encode(path));
  }

  rmdir(path: string): void {
    if (path === '/') throw new Errno('EBUSY');
    if (this.readdir(path).length > 0) throw new Errno('ENOTEMPTY');
    this.remove(path);
  }

  unlink(path: string): void {
    if (this.existing(path).kind === 'directory') throw new Errno('EISDIR');
    this.remove(path);
  }
}

// With no `guarantee` given, every operation must be atomic, and durable once it has returned.
export default defineFileSystem({
  name: 'logfs',
  deviceSize: 8 * 1024 * 1024,
  smallDeviceSize: 256 * 1024,

  // Optional. Afterimage checks the rules of a declared mechanism, and then needs fewer crash states for its stores.
  mechanisms: [appendLog({ name: 'log', owner: Superblock, tail: 'tail', entries: [Entry] })],

  // The device starts as zeros.
  format(pm) {
    const superblock = Superblock.at(pm, 0);
    superblock.tail = LOG_START;
    pm.persist(superblock);
  },

  mount: (pm) => new LogFileSystem(pm),
});
