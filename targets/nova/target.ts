// NOVA with the Fortis extensions: a log for each inode, copy-on-write data, replicas, checksums and snapshots.
// It is a TypeScript version of the published design, not the kernel code.
import { defineFileSystem } from 'afterimage';
import { formatVolume, mountVolume } from './lifecycle.js';
import { exemptions, mechanisms } from './mechanisms.js';
import { Nova, NovaVfs } from './nova.js';
import type { NovaOptions } from './options.js';
import { Volume } from './volume.js';

const KIB = 1024;

export default defineFileSystem<NovaOptions>({
  name: 'nova',
  options: {
    checksums: {
      default: true,
      description: 'Fortis: checksums and replicas for metadata, checksums and parity for data',
    },
    data: { default: 'cow', choices: ['cow', 'in-place'], description: 'How file data is overwritten' },
    cpus: {
      default: 2,
      choices: [1, 2, 4, 8],
      description: 'How many journals, inode tables and free lists there are',
    },
    dramChecksums: { default: false, description: 'Checksums on the nodes of the directory index in DRAM' },
    deviceMiB: { default: 4, description: 'The size of the device' },
  },
  deviceSize: ({ deviceMiB }) => deviceMiB * KIB * KIB,
  smallDeviceSize: ({ cpus }) => (480 + 32 * cpus) * KIB,
  mechanisms,
  exemptions,
  guarantee: ({ kind }, { data }) => ({
    atomicity: kind === 'write' && data === 'in-place' ? 'metadata' : 'operation',
    durable: true,
  }),
  format(pm, environment) {
    formatVolume(new Volume(pm, environment));
  },
  mount(pm, environment) {
    const volume = new Volume(pm, environment);
    mountVolume(volume);
    return new NovaVfs(new Nova(volume));
  },
});
