import { defineFileSystem, type Target } from 'afterimage';
import type { FileWriter } from '../pmfs/file-writer.js';
import { format } from '../pmfs/format.js';
import { FIRST_BLOCK } from '../pmfs/geometry.js';
import { guaranteeOf } from '../pmfs/guarantee.js';
import { BLOCK_BYTES } from '../pmfs/layout.js';
import { journal } from '../pmfs/mechanisms.js';
import { mount } from '../pmfs/mount.js';
import type { Volume } from '../pmfs/volume.js';
import { edgeLog, RESERVED_BLOCKS } from './entries.js';

/** PMFS with another write path, under which overwrites are atomic too. */
export function onPmfs(name: string, open: (volume: Volume) => FileWriter): Target {
  return defineFileSystem({
    name,
    deviceSize: 4 * 2 ** 20,
    smallDeviceSize: (FIRST_BLOCK + 32 + RESERVED_BLOCKS) * BLOCK_BYTES,
    atomicWriteBytes: 16,
    mechanisms: [journal, edgeLog],
    guarantee: (operation) => guaranteeOf(operation, false),
    format,
    mount: (pm, clock) => mount(pm, clock, { reservedBlocks: RESERVED_BLOCKS, open }),
  });
}
