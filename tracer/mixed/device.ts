import { EventKind } from '../events.js';
import { type Change, isSync } from '../files/change.js';
import type { RecordingDisk } from '../files/recording-disk.js';
import type { Device, Gate } from '../medium.js';
import type { TracedDevice } from '../pm/traced-device.js';
import { Trace } from '../trace.js';

const twins = new WeakMap<Trace, Trace>();

/** The same trace as its files see it, in which each event of memory is one that does nothing. */
export function twinOf(trace: Trace): Trace {
  const twin = twins.get(trace) ?? new Trace();
  twins.set(trace, twin);
  while (twin.count < trace.count) twin.append(EventKind.Return, 0, 0, 0);
  return twin;
}

/** Memory and a disk that record in one trace. There a call on a file is a store or a flush of no bytes. */
export class MixedDevice implements Device {
  constructor(
    readonly memory: TracedDevice,
    readonly disk: RecordingDisk,
  ) {
    disk.beforeChange = (change) => this.mirror(change);
    this.begin(memory.trace);
  }

  begin(trace: Trace): void {
    this.memory.trace = trace;
    const twin = twinOf(trace);
    twin.clear();
    this.disk.begin(twin);
  }

  get trace(): Trace {
    return this.memory.trace;
  }

  set gate(gate: Gate | undefined) {
    this.memory.gate = gate;
    this.disk.gate = gate;
  }

  set recordsViews(records: boolean) {
    this.memory.recordsViews = records;
  }

  get overflow(): string | undefined {
    return this.memory.overflow ?? this.disk.overflow;
  }

  get bytes(): Uint8Array {
    return this.memory.bytes;
  }

  get reads(): TracedDevice['reads'] {
    return this.memory.reads;
  }

  mute(): void {
    this.disk.mute();
  }

  startCall(): void {
    this.memory.startCall();
    this.disk.startCall();
  }

  endStore(): void {
    this.memory.endStore();
  }

  private mirror(change: Change): void {
    const { trace, paths } = this.memory;
    twinOf(trace);
    if (isSync(change)) trace.append(EventKind.Flush, paths.current, 0, 0);
    else trace.appendStoreElsewhere(paths.current);
  }
}
