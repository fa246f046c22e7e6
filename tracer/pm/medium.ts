import type { CallPaths } from '../call-paths.js';
import type { Medium, MediumTraits, Snapshot, Tampering, Tape } from '../medium.js';
import type { Hardware } from '../model.js';
import type { Trace } from '../trace.js';
import { allocateDeviceMemory } from './device.js';
import { FixedImage, firstDifferentCell } from './fixed-image.js';
import { changeOf } from './images.js';
import { PmModel } from './model.js';
import { TamperedDevice } from './tampered-device.js';
import { tapeOf } from './tape.js';
import { PmTimeline } from './timeline.js';
import { TracedDevice } from './traced-device.js';

/** Persistent memory. */
export class PmMedium implements Medium {
  readonly traits: MediumTraits = { isSized: true, writesBack: false, hasFiles: false };
  private readonly hardware: Hardware;

  /** `require` refuses the target's definition. */
  constructor(
    model: string,
    { atomicWriteBytes }: { readonly atomicWriteBytes?: number },
    require: (holds: boolean, message: string) => void,
  ) {
    this.hardware = { eadr: model === 'eadr', atomicWriteBytes: atomicWriteBytes ?? 8 };
    require([8, 16].includes(this.hardware.atomicWriteBytes), 'atomicWriteBytes must be 8 or 16');
  }

  createDevice(size: number, paths: CallPaths, tampering?: Tampering): TracedDevice {
    const memory = allocateDeviceMemory(size);
    return tampering ? new TamperedDevice(memory, paths, tampering) : new TracedDevice(memory, paths);
  }

  record(device: TracedDevice, trace: Trace): void {
    device.trace = trace;
  }

  imageOf(device: TracedDevice): Uint8Array {
    return device.bytes.slice();
  }

  attach(device: TracedDevice, runtime: { device: unknown }): void {
    runtime.device = device;
  }

  handleOf(device: TracedDevice): TracedDevice {
    return device;
  }

  modelOf(trace: Trace, device: TracedDevice): PmModel {
    return new PmModel(trace, device.size, this.hardware);
  }

  timelineOf(trace: Trace, device: TracedDevice): PmTimeline {
    return new PmTimeline(trace, device.cells);
  }

  memoryChangeOf(trace: Trace): number {
    return changeOf(trace);
  }

  tapeOf(device: TracedDevice): Tape | undefined {
    return tapeOf(device);
  }

  snapshotOf(trace: Trace, { cells }: TracedDevice): Snapshot {
    const replay = new PmTimeline(trace, new Int32Array(cells.length), 0);
    replay.seek(trace.count);
    const image = new FixedImage(replay.memory);
    return { firstDifference: () => image.firstDifference(cells), restore: () => image.copyTo(cells) };
  }

  shadowOf({ trace, cells, bytes }: TracedDevice): Pick<Snapshot, 'firstDifference'> {
    const replay = new PmTimeline(trace, cells.slice());
    return {
      firstDifference() {
        replay.seek(trace.count);
        return firstDifferentCell(bytes, new Uint8Array(replay.memory.buffer));
      },
    };
  }
}
