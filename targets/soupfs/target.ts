// SoupFS (ATC'17): soft updates with two views, where calls flush nothing and a persister orders the stores later.
// This is our TypeScript version of the published design, not the authors' code.
import { defineFileSystem } from 'afterimage';
import { BLOCK_BYTES } from '../shared/radix-tree.js';
import { Vfs } from '../shared/vfs.js';
import { format } from './format.js';
import { collectLeaksIfShort } from './fsck.js';
import { mechanisms } from './mechanisms.js';
import { Operations } from './operations.js';
import { Volume } from './volume.js';

const DRAINING_CALLS: readonly string[] = ['mount', 'fsync', 'sync', 'unmount'];

class SoupFs extends Vfs {
  constructor(private readonly volume: Volume) {
    collectLeaksIfShort(volume);
    super(new Operations(volume));
  }

  background(): void {
    this.volume.persistOne();
  }
}

export default defineFileSystem<{ deviceMiB: number }>({
  name: 'soupfs',
  options: { deviceMiB: { default: 4, description: 'The size of the device, in MiB' } },
  deviceSize: ({ deviceMiB }) => deviceMiB * 2 ** 20,
  smallDeviceSize: 32 * BLOCK_BYTES,
  mechanisms,
  guarantee: ({ kind }) => ({ atomicity: 'structure', durable: DRAINING_CALLS.includes(kind) }),
  format,
  mount: (pm, environment) => new SoupFs(new Volume(pm, environment)),
});
