import { isStore } from '../events.js';
import type { EventColumns } from '../file/contents.js';
import type { Hardware } from '../model.js';
import { cellCount, Trace } from '../trace.js';
import { PmModel } from './model.js';
import { LINE_BYTES } from './persistency.js';

/** The model of stored columns, on a device that holds all that they touch. */
export function modelOfColumns(
  { kind, address, length, path, cells }: EventColumns,
  hardware: Hardware,
  switches: readonly number[] = [],
): PmModel {
  const values = new Int32Array(kind.length);
  let deviceSize = 0;
  let pieces = 0;
  for (let event = 0, used = 0; event < kind.length; event++) {
    values[event] = used;
    const end = address[event] + length[event];
    deviceSize = Math.max(deviceSize, end);
    if (!isStore(kind[event])) continue;
    used += 2 * cellCount(address[event], length[event]);
    pieces += Math.ceil(end / LINE_BYTES) - Math.floor(address[event] / LINE_BYTES);
  }
  const cellBytes = new Uint8Array(cells.buffer, cells.byteOffset, cells.byteLength);
  const columns = {
    count: kind.length,
    kind,
    address,
    length,
    path,
    values,
    cells,
    cellBytes,
    switches: [...switches],
  };
  const model = new PmModel(Object.assign(new Trace(), columns), deviceSize, hardware);
  model.growPieces(pieces);
  return model.analyse();
}
