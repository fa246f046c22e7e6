import fs from 'node:fs';
import { join } from 'node:path';
import {
  dataExtentsOf,
  type Extent,
  extentsOf,
  type InitialPool,
  PAGE_BYTES,
  readExtents,
} from '../../initial-pool.js';
import type { ImageOnDisk, Marker } from '../../log.js';
import type { Images } from '../../model.js';
import type { PmPlan } from '../crash-point.js';
import { LINE_BYTES } from '../persistency.js';
import { ImageFollower } from './image-follower.js';
import { markerVariable } from './marker-variable.js';

/** ext4, XFS and Btrfs. On tmpfs, for one, a write through a mapping may leave a file's times as they were. */
const STAMPS_MAPPED_WRITES = new Set([0xef53, 0x58465342, 0x9123683e]);
/** The time that an image is given, so that even a write within the same clock tick changes it. */
const OLD_TIME_SECONDS = 1_000_000_000;

interface ImageSource {
  readonly pool: InitialPool;
  readonly images: Images;
  /** It is valid only in `touched`. */
  readonly memory: Uint8Array;
  readonly touched: readonly Extent[];
  readonly markers: readonly Marker[];
}

function stampOf(path: string): string | undefined {
  const stats = fs.lstatSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && [stats.ino, stats.size, stats.mode, stats.nlink, stats.mtimeNs, stats.ctimeNs].join();
}

/**
 * A file that holds one crash image after another. If the checker left the last one alone, only the pages that differ
 * are written. Otherwise the file is made afresh, as a clone of the initial pool or with holes for its zeros.
 */
export class ImageFile implements ImageOnDisk {
  readonly path: string;
  readonly alias = 'IMAGE';
  private readonly follower = new ImageFollower();
  private readonly showsWrites: boolean;
  private stamp: string | undefined;
  private mayClone = true;
  private dataExtents: readonly Extent[] | undefined;

  /** `folder` is for this file alone. */
  constructor(
    private readonly source: ImageSource,
    private readonly folder: string,
  ) {
    this.path = join(folder, 'image');
    this.showsWrites = process.platform === 'linux' && STAMPS_MAPPED_WRITES.has(fs.statfsSync(folder).type);
  }

  show(plan: PmPlan): void {
    const { images, memory, touched, pool } = this.source;
    const pages = Array.from(this.follower.moveTo(plan), (line) => Math.floor((line * LINE_BYTES) / PAGE_BYTES));
    // A checker may leave a lock or a journal beside its pool, and the next run must not see that either.
    const names = fs.readdirSync(this.folder);
    const isIntact = this.showsWrites && names.length === 1 && this.stamp && this.stamp === stampOf(this.path);
    if (!isIntact) for (const name of names) fs.rmSync(join(this.folder, name), { recursive: true, force: true });
    const descriptor = isIntact ? fs.openSync(this.path, 'r+') : this.create();
    try {
      images.with(plan, () => {
        for (const { start, end } of isIntact ? extentsOf(pages) : touched) {
          writeAll(descriptor, memory.subarray(start, Math.min(end, pool.bytes)), start);
        }
      });
      fs.futimesSync(descriptor, OLD_TIME_SECONDS, OLD_TIME_SECONDS);
    } finally {
      fs.closeSync(descriptor);
    }
    this.stamp = stampOf(this.path);
  }

  environmentAfter(count: number): Record<string, string> {
    return { PMREORDER_MARKERS: markerVariable(this.source.markers, count) };
  }

  /** Makes a file with the initial pool, and opens it. */
  private create(): number {
    const { pool } = this.source;
    if (pool.file !== undefined && this.mayClone) {
      try {
        fs.copyFileSync(pool.file, this.path, fs.constants.COPYFILE_FICLONE_FORCE);
        fs.chmodSync(this.path, 0o600);
        return fs.openSync(this.path, 'r+');
      } catch {
        this.mayClone = false;
        fs.rmSync(this.path, { force: true });
      }
    }
    const descriptor = fs.openSync(this.path, 'wx', 0o600);
    try {
      fs.ftruncateSync(descriptor, pool.bytes);
      this.dataExtents ??= dataExtentsOf(pool);
      readExtents(pool, this.dataExtents, (chunk, offset) => writeAll(descriptor, chunk, offset));
      return descriptor;
    } catch (error) {
      fs.closeSync(descriptor);
      throw error;
    }
  }
}

function writeAll(descriptor: number, bytes: Uint8Array, offset: number): void {
  for (let done = 0; done < bytes.length; ) {
    done += fs.writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
  }
}
