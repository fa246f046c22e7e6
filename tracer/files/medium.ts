import type { CallPaths } from '../call-paths.js';
import type { FolderEntry, Medium, MediumTraits, Snapshot, Tampering } from '../medium.js';
import { NO_ADDRESS } from '../model.js';
import type { Trace } from '../trace.js';
import { type Attachment, VIRTUAL_DIRECTORY } from './kernel/attachment.js';
import { walk } from './listing.js';
import { FileModel } from './model.js';
import { RecordingDisk } from './recording-disk.js';
import type { FileModelName } from './rules.js';
import { FileTimeline } from './timeline.js';
import { Tree } from './tree.js';

/** Ordinary files. Nothing can reach the disk except by its calls, so no write escapes a trace. */
export class FilesMedium implements Medium {
  readonly traits: MediumTraits = { isSized: false, writesBack: true, hasFiles: true };

  constructor(
    private readonly model: FileModelName,
    private readonly seed: number,
  ) {}

  createDevice(_size: number, paths: CallPaths, tampering?: Tampering): RecordingDisk {
    return new RecordingDisk(new Tree(), paths, tampering && ((path) => paths.sitesOf(path)[0] === tampering.site));
  }

  record(disk: RecordingDisk, trace: Trace): void {
    disk.begin(trace);
  }

  imageOf(disk: RecordingDisk): FolderEntry[] {
    const { view } = disk.ground();
    return [...walk(view)].map(([path, inode]) => {
      const kind = view.kindOf(inode);
      const bytes = kind === 'symlink' ? Buffer.from(view.targetOf(inode), 'latin1') : Buffer.alloc(view.sizeOf(inode));
      if (kind === 'file') view.read(inode, 0, bytes);
      return { path: Buffer.from(path, 'latin1'), kind, mode: view.modeOf(inode), bytes };
    });
  }

  attach(disk: RecordingDisk, runtime: { files?: Attachment }): void {
    if (runtime.files?.disk === disk) return;
    runtime.files = {
      disk,
      faults: { strikes: (kind) => disk.injector?.(kind === 'failed-sync' ? 'sync' : kind) ?? false },
    };
  }

  handleOf(): string {
    return VIRTUAL_DIRECTORY;
  }

  modelOf(trace: Trace): FileModel {
    return new FileModel(trace, this.model, this.seed);
  }

  timelineOf(trace: Trace, disk: RecordingDisk): FileTimeline {
    return new FileTimeline(trace, disk);
  }

  memoryChangeOf(): number {
    return 0;
  }

  snapshotOf(trace: Trace, disk: RecordingDisk): Snapshot {
    const timeline = new FileTimeline(trace, disk);
    return { firstDifference: () => NO_ADDRESS, restore: () => timeline.seek(trace.count) };
  }

  shadowOf(): Pick<Snapshot, 'firstDifference'> {
    return { firstDifference: () => NO_ADDRESS };
  }
}
