// PMFS (EuroSys'14): in-place updates under an undo journal, with radix trees and a truncate list.
// This is our TypeScript version of the published design, not the kernel code.
import { defineFileSystem } from 'afterimage';
import { format } from './format.js';
import { FIRST_BLOCK } from './geometry.js';
import { guaranteeOf } from './guarantee.js';
import { BLOCK_BYTES } from './layout.js';
import { journal } from './mechanisms.js';
import { mount } from './mount.js';

export default defineFileSystem<{ deviceMiB: number }>({
  name: 'pmfs',
  options: { deviceMiB: { default: 4, description: 'The size of the device, in MiB' } },
  deviceSize: ({ deviceMiB }) => deviceMiB * 2 ** 20,
  smallDeviceSize: (FIRST_BLOCK + 32) * BLOCK_BYTES,
  atomicWriteBytes: 16,
  mechanisms: [journal],
  guarantee: (operation) => guaranteeOf(operation, true),
  format,
  mount,
});
