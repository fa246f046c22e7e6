// DurableFS: copied data and redo-logged metadata, where all that is written from open to close is one transaction.
// This is our TypeScript version of the published design, not the authors' code.
import { defineFileSystem } from 'afterimage';
import { BLOCK_BYTES } from '../shared/radix-tree.js';
import { Vfs } from '../shared/vfs.js';
import { format } from './format.js';
import { exemptions, log } from './mechanisms.js';
import { Operations } from './operations.js';
import { Volume } from './volume.js';

export default defineFileSystem<{ deviceMiB: number }>({
  name: 'durablefs',
  // A record has 16 bits for the number of a block or a log slot.
  options: { deviceMiB: { default: 4, choices: [4, 8, 16, 32, 64], description: 'The size of the device, in MiB' } },
  deviceSize: ({ deviceMiB }) => deviceMiB * 2 ** 20,
  smallDeviceSize: 32 * BLOCK_BYTES,
  mechanisms: [log],
  exemptions,
  guarantee: () => ({ atomicity: 'file', durable: true }),
  format,
  mount: (pm) => new Vfs(new Operations(new Volume(pm))),
});
