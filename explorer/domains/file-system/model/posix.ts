import type { OpenFlags } from '../contract.js';
import { decodeFlags, type FileOperation, MAX_PATH_BYTES, type OperationOf } from '../operation.js';
import { payloads } from '../payload.js';
import { allocated, truncated, written } from './file-data.js';
import { type Listing, list } from './listing.js';
import { Inode, isNamed, type Place, resolve } from './namespace.js';

/** The errno with which a call must fail, or else what it does. */
export type Plan = string | (() => void);

interface OpenFile {
  readonly inode: Inode;
  readonly flags: OpenFlags;
}

type Occupied = Place & { readonly inode: Inode };

const NOTHING = (): void => {};

/** What the calls of a workload do on Linux, for a user whom no permission stops, with a umask of 0. */
export class Posix {
  readonly root: Inode = new Inode('directory');
  readonly slots: Map<string, OpenFile> = new Map();
  readonly snapshots: Listing[] = [];
  /** The index of the operation under way, for a caller that keeps count. */
  index = 0;

  /** Changes nothing by itself, since the target may lack the call or the space. */
  plan(operation: FileOperation): Plan {
    switch (operation.kind) {
      case 'open':
        return this.open(operation);
      case 'close':
      case 'fsync':
      case 'write':
      case 'fallocate':
      case 'setxattr':
        return this.throughDescriptor(operation);
      case 'truncate':
        return this.truncate(operation);
      case 'mkdir':
        return this.add(operation.path, new Inode('directory', operation.mode));
      case 'symlink':
        return this.symlink(operation);
      case 'link':
        return this.link(operation);
      case 'unlink':
        return this.unlink(operation);
      case 'rmdir':
        return this.rmdir(operation.path);
      case 'rename':
        return this.rename(operation);
      case 'chmod':
      case 'removexattr':
        return this.changeAttribute(operation);
      case 'createSnapshot':
        return () => this.snapshots.push(list(this.root));
      case 'deleteSnapshot':
        if (operation.position >= this.snapshots.length) return 'ENOENT';
        return () => this.snapshots.splice(operation.position, 1);
      case 'mount':
      case 'unmount':
        return () => this.slots.clear();
      default:
        return NOTHING;
    }
  }

  /** Does what Linux would, and returns the errno if there is one. */
  run(operation: FileOperation): string | undefined {
    const plan = this.plan(operation);
    if (typeof plan === 'string') return plan;
    plan();
    return undefined;
  }

  existing(path: string, followLast: boolean): Occupied | string {
    const place = resolve(this.root, path, followLast);
    if (typeof place === 'string') return place;
    if (!place.inode) return 'ENOENT';
    return place.mustBeDirectory && !place.inode.children ? 'ENOTDIR' : (place as Occupied);
  }

  private changing(inode: Inode): Inode {
    inode.changedBy.push(this.index);
    return inode;
  }

  private open({ slot, path, flags: bits, mode }: OperationOf<'open'>): Plan {
    const flags = decodeFlags(bits);
    const mustBeNew = flags.create && flags.exclusive;
    const place = flags.create ? resolve(this.root, path, !mustBeNew) : this.existing(path, true);
    if (typeof place === 'string') return place;
    if (flags.create && place.mustBeDirectory) return 'EISDIR';
    if (place.inode && mustBeNew) return 'EEXIST';
    const inode = place.inode ?? new Inode('file', mode);
    if (inode.children && (flags.write || flags.create || flags.truncate)) return 'EISDIR';
    if (!inode.children && flags.directory) return 'ENOTDIR';
    return () => {
      if (!place.inode) this.changing(place.directory).attach(place.name, inode);
      else if (flags.truncate) inode.data = truncated(inode.data, 0);
      this.slots.set(slot, { inode, flags });
    };
  }

  private throughDescriptor(operation: OperationOf<'close' | 'fsync' | 'write' | 'fallocate' | 'setxattr'>): Plan {
    const file = this.slots.get(operation.slot);
    if (!file) return 'EBADF';
    const { inode, flags } = file;
    if (operation.kind === 'fsync') return NOTHING;
    if (operation.kind === 'close') return () => this.slots.delete(operation.slot);
    if (operation.kind === 'setxattr') {
      return () => {
        inode.xattrs = (inode.xattrs ?? new Map()).set(operation.name, operation.value);
      };
    }
    if (operation.offset < 0 || (operation.kind === 'fallocate' && operation.length <= 0)) return 'EINVAL';
    if (!flags.write) return 'EBADF';
    if (operation.length === 0) return NOTHING;
    return () => {
      const { data } = inode;
      if (operation.kind === 'fallocate') inode.data = allocated(data, operation);
      else
        this.changing(inode).data = written(data, flags.append ? data.size : operation.offset, payloads.of(operation));
    };
  }

  private truncate({ path, size }: OperationOf<'truncate'>): Plan {
    if (size < 0) return 'EINVAL';
    const place = this.existing(path, true);
    if (typeof place === 'string') return place;
    if (place.inode.children) return 'EISDIR';
    return () => {
      place.inode.data = truncated(place.inode.data, size);
    };
  }

  private changeAttribute(operation: OperationOf<'chmod' | 'removexattr'>): Plan {
    const place = this.existing(operation.path, true);
    if (typeof place === 'string') return place;
    const { inode } = place;
    if (operation.kind === 'removexattr') {
      return inode.xattrs?.has(operation.name) ? () => inode.xattrs?.delete(operation.name) : 'ENODATA';
    }
    return () => {
      inode.mode = operation.mode;
    };
  }

  private add(path: string, inode: Inode): Plan {
    const place = resolve(this.root, path, false);
    if (typeof place === 'string') return place;
    return place.inode ? 'EEXIST' : () => this.changing(place.directory).attach(place.name, inode);
  }

  private symlink({ target, path }: OperationOf<'symlink'>): Plan {
    if (target === '') return 'ENOENT';
    if (Buffer.byteLength(target) > MAX_PATH_BYTES) return 'ENAMETOOLONG';
    const inode = new Inode('symlink');
    inode.target = target;
    return this.add(path, inode);
  }

  private link({ from, to }: OperationOf<'link' | 'rename'>): Plan {
    const source = this.existing(from, false);
    if (typeof source === 'string') return source;
    const plan = this.add(to, source.inode);
    return typeof plan !== 'string' && source.inode.children ? 'EPERM' : plan;
  }

  private unlink({ path, orDirectory }: OperationOf<'unlink'>): Plan {
    const place = this.existing(path, false);
    if (typeof place === 'string') return place;
    if (place.inode.children) return orDirectory ? this.rmdir(path) : 'EISDIR';
    return () => this.changing(place.directory).detach(place.name, place.inode);
  }

  private rmdir(path: string): Plan {
    const place = this.existing(path, false);
    if (typeof place === 'string') return place;
    if (place.name === '') return 'EBUSY';
    if (place.name === '.') return 'EINVAL';
    if (!place.inode.children) return 'ENOTDIR';
    if (place.name === '..' || place.inode.children.size > 0) return 'ENOTEMPTY';
    return () => this.changing(place.directory).detach(place.name, place.inode);
  }

  private rename(operation: OperationOf<'link' | 'rename'>): Plan {
    const from = resolve(this.root, operation.from, false);
    const to = resolve(this.root, operation.to, false);
    if (typeof from === 'string') return from;
    if (typeof to === 'string') return to;
    if (!isNamed(from) || !isNamed(to)) return 'EBUSY';
    const [moved, replaced] = [from.inode, to.inode];
    if (!moved) return 'ENOENT';
    if (to.directory.isWithin(moved)) return 'EINVAL';
    if (replaced && from.directory.isWithin(replaced)) return 'ENOTEMPTY';
    if (moved === replaced) return NOTHING;
    if (replaced && moved.children && !replaced.children) return 'ENOTDIR';
    if (replaced?.children && !moved.children) return 'EISDIR';
    if (replaced?.children?.size) return 'ENOTEMPTY';
    return () => {
      if (replaced) to.directory.detach(to.name, replaced);
      this.changing(from.directory).detach(from.name, moved);
      this.changing(to.directory).attach(to.name, moved);
    };
  }
}
