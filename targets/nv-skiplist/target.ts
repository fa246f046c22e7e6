// NV-Skiplist (2019): unsorted leaves in a persistent list, published by a bitmap or a pointer, with no log.
// This is our TypeScript version of the published design, not its authors' code.
import { defineKeyValueStore } from 'afterimage';
import { MAX_SLOTS } from './layout.js';
import { format } from './lifecycle.js';
import { exemptions, mechanisms } from './mechanisms.js';
import { NvSkiplist } from './store.js';

export default defineKeyValueStore<{ slots: number }>({
  name: 'nv-skiplist',
  options: {
    slots: { default: MAX_SLOTS, choices: [4, 8, 16, 32, MAX_SLOTS], description: 'How many pairs a leaf holds' },
  },
  deviceSize: 512 * 1024,
  smallDeviceSize: 8 * 1024,
  threads: 2,
  mechanisms,
  exemptions,
  format,
  mount: (pm, { options }) => new NvSkiplist(pm, options.slots),
});
