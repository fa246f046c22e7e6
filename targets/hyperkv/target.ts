// HyperKV: a persistent skip list whose changes are logged as checksummed intents, and replayed after a crash.
// This is our TypeScript version of the published design, not its authors' code.
import { defineKeyValueStore } from 'afterimage';
import { mechanisms } from './mechanisms.js';
import { format } from './recovery.js';
import { HyperKv } from './store.js';

export default defineKeyValueStore({
  name: 'hyperkv',
  deviceSize: 512 * 1024,
  smallDeviceSize: 8 * 1024,
  threads: 2,
  mechanisms,
  format,
  mount: (pm) => new HyperKv(pm),
});
