import type { CallPaths } from '../call-paths.js';
import type { FilesMedium } from '../files/medium.js';
import type { FolderEntry, Medium, MediumTraits, Snapshot, Tampering } from '../medium.js';
import type { PmMedium } from '../pm/medium.js';
import type { Trace } from '../trace.js';
import { MixedDevice, twinOf } from './device.js';
import { MixedModel, MixedTimeline } from './model.js';

/** Persistent memory and ordinary files at once. */
export class MixedMedium implements Medium {
  readonly traits: MediumTraits = { isSized: true, writesBack: false, hasFiles: true };

  constructor(
    private readonly memory: PmMedium,
    private readonly files: FilesMedium,
  ) {}

  createDevice(size: number, paths: CallPaths, tampering?: Tampering): MixedDevice {
    const isOfSync = tampering?.change === 'drop-sync';
    return new MixedDevice(
      this.memory.createDevice(size, paths, isOfSync ? undefined : tampering),
      this.files.createDevice(size, paths, isOfSync ? tampering : undefined),
    );
  }

  record(device: MixedDevice, trace: Trace): void {
    device.begin(trace);
  }

  imageOf({ memory, disk }: MixedDevice): FolderEntry[] {
    const inFolder = this.files
      .imageOf(disk)
      .map((entry) => ({ ...entry, path: Buffer.concat([Buffer.from('files/'), entry.path]) }));
    return [
      { path: Buffer.from('pm.img'), kind: 'file', mode: 0o644, bytes: this.memory.imageOf(memory) },
      { path: Buffer.from('files'), kind: 'directory', mode: 0o755, bytes: new Uint8Array(0) },
      ...inFolder,
    ];
  }

  attach(
    { memory, disk }: MixedDevice,
    runtime: Parameters<PmMedium['attach']>[1] & Parameters<FilesMedium['attach']>[1],
  ): void {
    this.memory.attach(memory, runtime);
    this.files.attach(disk, runtime);
  }

  handleOf({ memory }: MixedDevice): unknown {
    return this.memory.handleOf(memory);
  }

  get environment(): { readonly directory: string } {
    return { directory: this.files.handleOf() };
  }

  modelOf(trace: Trace, { memory }: MixedDevice): MixedModel {
    return new MixedModel(this.memory.modelOf(trace, memory), () => this.files.modelOf(twinOf(trace)));
  }

  timelineOf(trace: Trace, { memory, disk }: MixedDevice): MixedTimeline {
    return new MixedTimeline(this.memory.timelineOf(trace, memory), this.files.timelineOf(twinOf(trace), disk));
  }

  memoryChangeOf(trace: Trace): number {
    return this.memory.memoryChangeOf(trace);
  }

  snapshotOf(trace: Trace, { memory, disk }: MixedDevice): Snapshot {
    const parts = [this.memory.snapshotOf(trace, memory), this.files.snapshotOf(twinOf(trace), disk)];
    return {
      firstDifference: parts[0].firstDifference,
      restore() {
        for (const part of parts) part.restore();
      },
    };
  }

  shadowOf({ memory }: MixedDevice): Pick<Snapshot, 'firstDifference'> {
    return this.memory.shadowOf(memory);
  }
}
