// BPFS (SOSP'09): one tree of blocks, changed by short-circuit shadow paging and committed by a single 8-byte store.
// This is our TypeScript version of the published design, not the authors' code.
import { defineFileSystem } from 'afterimage';
import { BLOCK_BYTES } from '../shared/radix-tree.js';
import { Vfs } from '../shared/vfs.js';
import { format } from './format.js';
import { exemptions, mechanisms } from './mechanisms.js';
import { Operations } from './operations.js';
import { type Options, Volume } from './volume.js';

const SYNCING_CALLS: readonly string[] = ['mount', 'fsync', 'sync', 'unmount'];

export default defineFileSystem<Options>({
  name: 'bpfs',
  options: {
    deviceMiB: { default: 4, description: 'The size of the device, in MiB' },
    durableAt: {
      default: 'return',
      choices: ['return', 'sync'],
      description: 'With sync, calls persist in order but return before their commit is durable, as in the paper',
    },
  },
  deviceSize: ({ deviceMiB }) => deviceMiB * 2 ** 20,
  smallDeviceSize: 32 * BLOCK_BYTES,
  mechanisms,
  exemptions,
  guarantee: ({ kind }, { durableAt }) => ({
    atomicity: 'operation',
    durable: durableAt === 'return' || SYNCING_CALLS.includes(kind),
    times: 'ignored',
  }),
  format,
  mount: (pm, environment) => new Vfs(new Operations(new Volume(pm, environment))),
});
