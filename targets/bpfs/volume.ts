import type { Environment, Pm } from 'afterimage';
import { DirectoryFile } from '../shared/directory-file.js';
import { heightFor, heightOf } from '../shared/radix-tree.js';
import { type Census, takeCensus } from './census.js';
import { Epochs } from './epochs.js';
import { anchorOf, Inode, inodeAt, MAGIC, Superblock } from './layout.js';
import { Shadow } from './shadow.js';
import { ShadowFile } from './shadow-file.js';

export type Options = { deviceMiB: number; durableAt: 'return' | 'sync' };

/** The inodes that a call stamps. */
export interface Stamps {
  /** These get a new mtime and ctime. */
  readonly modified?: readonly number[];
  /** This one gets a new ctime. */
  readonly changed?: number;
}

/** A mounted device. Mounting repairs nothing, and writes nothing. */
export class Volume {
  readonly census: Census;
  readonly epochs: Epochs;

  constructor(
    readonly pm: Pm,
    readonly environment: Environment<Options>,
  ) {
    if (Superblock.at(pm, 0).magic !== MAGIC) throw new Error('the device holds no BPFS');
    this.census = takeCensus(pm);
    this.epochs = new Epochs(pm);
  }

  directory(ino: number): DirectoryFile {
    return new DirectoryFile(this.pm, this.pm, inodeAt(this.pm, ino));
  }

  /** One commit. If `prepare` or the copying throws, nothing that can be seen has changed. */
  update(prepare: (shadow: Shadow) => void, { modified = [], changed }: Stamps = {}): void {
    const { epochs } = this;
    // The last commit may have freed what this one is about to write.
    epochs.barrier();
    const shadow = new Shadow(this.pm, epochs, this.census.blocks);
    try {
      prepare(shadow);
      shadow.commit();
      for (const ino of modified) this.stamp(ino, true);
      if (changed !== undefined) this.stamp(changed, false);
    } catch (error) {
      shadow.abort();
      throw error;
    } finally {
      if (this.environment.options.durableAt === 'return') epochs.barrier();
    }
  }

  changeFile(shadow: Shadow, ino: number, change: (file: ShadowFile) => void): void {
    const file = new ShadowFile(shadow, ino, anchorOf(this.pm, ino));
    change(file);
    file.finish();
  }

  /** Makes a tree tall enough for file block `index`, by a commit of its own that changes nothing visible. */
  raise(ino: number, index: number): void {
    const { root, size } = anchorOf(this.pm, ino);
    if (size === 0 || root === 0 || heightOf(root) >= heightFor(index)) return;
    this.update((shadow) => this.changeFile(shadow, ino, (file) => file.raise(index)));
  }

  /** Times are stored in place, apart from the commit. */
  private stamp(ino: number, isModified: boolean): void {
    const inode = inodeAt(this.pm, ino);
    const now = this.environment.now();
    if (isModified) this.pm.atomic(inode, { mtime: now, ctime: now });
    else inode.ctime = now;
    this.epochs.include(inode.$address + Inode.offsetOf('mtime'), 8);
  }
}
