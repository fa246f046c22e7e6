// RH-Skiplist: ranges of keys in Robin Hood tables, with no mechanism declared.
// This is our TypeScript version of the published design, not its authors' code.
import { defineKeyValueStore } from 'afterimage';
import { RhSkiplist } from './store.js';

export default defineKeyValueStore({
  name: 'rh-skiplist',
  deviceSize: 256 * 1024,
  smallDeviceSize: 8 * 1024,
  format() {},
  mount: (pm) => new RhSkiplist(pm),
});
