// DENOVA: NOVA with background deduplication of data pages through a persistent table of fingerprints.
// It is a TypeScript version of the published design, not the kernel code.
import { defineFileSystem } from 'afterimage';
import { formatDenova, mountDenova } from './denova.js';
import { exemptions, mechanisms } from './mechanisms.js';
import type { DenovaOptions } from './options.js';
import { DedupVolume } from './volume.js';

const KIB = 1024;

export default defineFileSystem<DenovaOptions>({
  name: 'denova',
  options: {
    checksums: { default: true, description: "NOVA's checksums, replicas and parity. The FACT has none" },
    cpus: { default: 2, choices: [1, 2, 4, 8], description: "How many of NOVA's per-CPU structures there are" },
    deviceMiB: { default: 4, description: 'The size of the device, which sets that of the FACT' },
  },
  deviceSize: ({ deviceMiB }) => deviceMiB * KIB * KIB,
  smallDeviceSize: ({ cpus }) => (512 + 32 * cpus) * KIB,
  // Hashing a page takes some 6,000 turns of a loop, and one step or audit may hash thousands.
  fuel: 50_000_000,
  mechanisms,
  exemptions,
  format: (pm, environment) => formatDenova(new DedupVolume(pm, environment)),
  mount: (pm, environment) => mountDenova(new DedupVolume(pm, environment)),
});
