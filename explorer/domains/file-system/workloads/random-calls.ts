import type { Random } from '../../../../tracer/random.js';
import type { Capabilities } from '../../../contract/domain.js';
import type { FallocateMode, FileKind, FileOperationKind } from '../contract.js';
import { list } from '../model/listing.js';
import type { Posix } from '../model/posix.js';
import { type FileOperation, isOffered, MAX_NAME_BYTES, OPEN_FLAGS, PAGE_BYTES } from '../operation.js';
import { MAX_SEED } from '../payload.js';
import { childPath } from '../state.js';
import { CREATE_FLAGS, Script } from './script.js';

const { O_RDONLY, O_WRONLY, O_RDWR, O_EXCL, O_TRUNC, O_APPEND } = OPEN_FLAGS;

const WEIGHTS: Readonly<Partial<Record<FileOperationKind, number>>> = {
  open: 10,
  close: 4,
  write: 16,
  truncate: 6,
  fallocate: 5,
  mkdir: 5,
  rmdir: 3,
  unlink: 6,
  link: 4,
  symlink: 3,
  rename: 8,
  chmod: 2,
  setxattr: 2,
  removexattr: 1,
  fsync: 2,
  sync: 1,
  unmount: 2,
  createSnapshot: 3,
  deleteSnapshot: 2,
};

const COMMON_NAMES = ['a', 'b', 'c', 'd'];
const AWKWARD_NAMES = [
  ...[7, 8, 15, 16, 17, 52, 67, 128, 254, MAX_NAME_BYTES].map((length) => 'n'.repeat(length)),
  ...['with space', '"quoted"', 'line\nbreak', '...', '-', '#', 'naïve', '文件', '🙂', '\\', 'A', '__proto__'],
];
/** On and beside the edges of words, cache lines, sectors and pages. */
const SIZES = [1, 2, 3, 7, 8, 9, 11, 63, 64, 65, 255, 511, 512, 513, 1024, 4032, 4095, 4096, 4097, 8191, 8192, 12289];
/** Where radix trees of 512 pointers gain their second and third levels. */
const FAR_OFFSETS = [2 ** 21 - 1, 2 ** 21, 2 ** 30 - 1, 2 ** 30];
const MODES = [0o777, 0o755, 0o700, 0o1777];
const OPEN_CHOICES = [
  ...Array<number>(6).fill(CREATE_FLAGS),
  ...[O_APPEND, O_APPEND, O_TRUNC, O_EXCL].map((flag) => CREATE_FLAGS | flag),
  ...[O_RDWR, O_WRONLY | O_APPEND, O_RDONLY],
];
const FALLOCATE_MODES: readonly FallocateMode[] = [
  'allocate',
  'allocate',
  'keep-size',
  'keep-size',
  'zero-range',
  'zero-range-keep-size',
  'punch-hole',
];
const XATTR_NAMES = ['user.a', 'user.b'];
const MAX_PATH_LENGTH = 1024;

/** Picks calls that suit the state of a model. */
export class RandomCalls {
  private readonly kinds: FileOperationKind[];

  constructor(
    private readonly random: Random,
    private readonly posix: Posix,
    private readonly capabilities: Capabilities,
    private readonly smallDevice: boolean,
  ) {
    this.kinds = (Object.entries(WEIGHTS) as [FileOperationKind, number][]).flatMap(([kind, weight]) =>
      isOffered(kind, capabilities.methods) ? Array<FileOperationKind>(weight).fill(kind) : [],
    );
  }

  /** One statement's operations: none if the call needs a descriptor and nothing is open. */
  next(): FileOperation[] {
    const script = new Script();
    const kind = this.random.pick(this.kinds);
    const slots = [...this.posix.slots.keys()];
    if (!this.addByPath(script, kind) && slots.length > 0) this.addByDescriptor(script, kind, this.random.pick(slots));
    return script.operations;
  }

  private addByPath(script: Script, kind: FileOperationKind): Script | undefined {
    const { random } = this;
    switch (kind) {
      case 'open':
        if (this.oneIn(12)) return script.opendir(this.existing('directory'));
        return script.open(this.oneIn(3) ? this.existing('file') : this.fresh(), random.pick(OPEN_CHOICES));
      case 'truncate': {
        const path = this.existing('file');
        const place = this.posix.existing(path, true);
        return script.truncate(path, this.offset(typeof place === 'string' ? 0 : place.inode.data.size));
      }
      case 'mkdir':
        return script.mkdir(this.fresh(), random.pick(MODES));
      case 'rmdir':
        return script.rmdir(this.existing('directory'));
      case 'unlink':
        return script.unlink(this.existing(this.oneIn(4) ? 'symlink' : 'file'));
      case 'link':
        return script.link(this.existing(this.oneIn(6) ? 'symlink' : 'file'), this.fresh());
      case 'symlink':
        return script.symlink(this.linkTarget(), this.fresh());
      case 'rename':
        return script.rename(this.existing(), this.oneIn(3) ? this.existing() : this.fresh());
      case 'chmod':
        return script.chmod(this.existing(), random.pick(MODES));
      case 'removexattr':
        return script.removexattr(this.existing('file'), random.pick(XATTR_NAMES));
      case 'sync':
        return script.sync();
      case 'unmount':
        return script.remount();
      case 'createSnapshot':
        return script.snapshot();
      case 'deleteSnapshot':
        return script.deleteSnapshot(random.below(this.posix.snapshots.length));
      default:
        return undefined;
    }
  }

  private addByDescriptor(script: Script, kind: FileOperationKind, slot: string): void {
    const { random } = this;
    const size = this.posix.slots.get(slot)?.inode.data.size ?? 0;
    if (kind === 'close') script.close(slot);
    else if (kind === 'fsync') script.fsync(slot);
    else if (kind === 'setxattr') script.setxattr(slot, random.pick(XATTR_NAMES), 'v'.repeat(random.below(70)));
    else if (kind === 'fallocate') script.falloc(slot, random.pick(FALLOCATE_MODES), this.offset(size), this.length());
    else script.pwrite(slot, this.offset(size), this.length(), this.oneIn(5) ? 'direct' : random.below(MAX_SEED));
  }

  private oneIn(count: number): boolean {
    return this.random.below(count) === 0;
  }

  /** Now and then of another kind, or not there at all, so that failures are tested too. */
  private existing(kind?: FileKind): string {
    const wanted = this.oneIn(12) ? undefined : kind;
    const entries = list(this.posix.root).tree.filter((entry) => entry.kind === (wanted ?? entry.kind));
    const usable = entries.filter(({ path }) => path.length <= MAX_PATH_LENGTH);
    return usable.length > 0 ? this.random.pick(usable).path : `/${this.random.pick(COMMON_NAMES)}`;
  }

  private fresh(): string {
    return childPath(this.existing('directory'), this.random.pick(this.oneIn(3) ? AWKWARD_NAMES : COMMON_NAMES));
  }

  private linkTarget(): string {
    if (this.oneIn(4)) return 't/'.repeat(PAGE_BYTES).slice(0, Math.min(this.random.pick(SIZES), PAGE_BYTES - 1));
    return this.oneIn(2) ? this.existing() : this.random.pick(COMMON_NAMES);
  }

  private offset(size: number): number {
    const { random } = this;
    if (this.capabilities.methods.has('seekData') && this.oneIn(20)) return random.pick(FAR_OFFSETS);
    const step = random.pick(SIZES);
    return random.pick([0, size, size, step, size + step, Math.max(size - step, 0), random.below(size + 1)]);
  }

  private length(): number {
    const { random } = this;
    if (this.smallDevice && this.oneIn(2))
      return Math.ceil(Math.min(this.capabilities.smallDeviceSize, 2 ** 24) / (2 + random.below(6)));
    return this.oneIn(4) ? 1 + random.below(5 * PAGE_BYTES) : random.pick(SIZES);
  }
}
