import { type EventKind, isStore } from '../events.js';
import type { Tape } from '../medium.js';
import type { TracedDevice } from './traced-device.js';

const COLUMNS = 6;
/** In numbers of 4 bytes. */
const MAX_SIZE = 2 ** 14;

/** The events of a device's trace, to be issued again on memory that may hold other values. Undefined if they are many. */
export function tapeOf(device: TracedDevice): Tape | undefined {
  const { trace } = device;
  const size = COLUMNS * trace.count + trace.cellsUsed;
  if (size > MAX_SIZE || trace.inherited > 0) return undefined;
  const events: number[] = [];
  const bytes: number[] = [];
  for (let event = 0; event < trace.count; event++) {
    const [address, length] = [trace.address[event], trace.length[event]];
    events.push(trace.kind[event], trace.path[event], address, length, trace.field[event], trace.base[event]);
    if (!isStore(trace.kind[event])) continue;
    const start = 4 * trace.newCellShift(event) + address;
    for (let at = start; at < start + length; at++) bytes.push(trace.cellBytes[at]);
  }
  return { size: 2 * (events.length + bytes.length), play: () => play(device, events, bytes) };
}

function play(device: TracedDevice, events: readonly number[], bytes: readonly number[]): void {
  const { bytes: memory, paths } = device;
  device.startCall();
  for (let row = 0, next = 0; row < events.length; row += COLUMNS) {
    const kind = events[row] as EventKind;
    const [address, length] = [events[row + 2], events[row + 3]];
    paths.current = events[row + 1];
    if (!isStore(kind)) {
      device.order(kind, address, length);
      continue;
    }
    device.record(kind, address, length, events[row + 4], events[row + 5]);
    for (let at = address; at < address + length; at++) memory[at] = bytes[next++];
    device.endStore();
  }
}
