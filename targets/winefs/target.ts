// WineFS (SOSP'21): PMFS with a journal for each CPU, an alignment-aware allocator and atomic writes.
// This is our TypeScript version of the published design, not the kernel code.
import { defineFileSystem } from 'afterimage';
import { guaranteeOf } from '../pmfs/guarantee.js';
import { BLOCK_BYTES } from '../pmfs/layout.js';
import { journal } from '../pmfs/mechanisms.js';
import { format } from './format.js';
import { firstUnusedBlockOf } from './layout.js';
import { type MountOptions, mount } from './mount.js';

export default defineFileSystem<MountOptions & { deviceMiB: number }>({
  name: 'winefs',
  options: {
    mode: { default: 'strict', choices: ['strict', 'relaxed'], description: 'Whether overwrites are atomic' },
    cpus: { default: 2, choices: [1, 2, 3, 4, 8], description: 'CPUs, each with its own journal, inodes and blocks' },
    extentKiB: { default: 8, choices: [8, 16, 64, 256, 2048], description: 'The size of an aligned extent' },
    chunkKiB: { default: 4, choices: [4, 8, 16, 64, 256, 2048], description: 'The size of a chunk of inodes' },
    deviceMiB: { default: 4, description: 'The size of the device, in MiB' },
  },
  deviceSize: ({ deviceMiB }) => deviceMiB * 2 ** 20,
  smallDeviceSize: (options) => (firstUnusedBlockOf(options) + 30) * BLOCK_BYTES,
  atomicWriteBytes: 16,
  mechanisms: [journal],
  guarantee: (operation, { mode }) => guaranteeOf(operation, mode === 'relaxed'),
  format,
  mount,
});
