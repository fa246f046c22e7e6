// RH-Skiplist: ranges of keys in Robin Hood tables, with no mechanism declared.
// This is our TypeScript version of the published design, not its authors' code.
import { defineKeyValueStore } from 'afterimage';
import { formatUndoLog } from '../shared/word-undo-log.js';
import { LOG_BYTES } from './layout.js';
import { RhSkiplist } from './store.js';

export default defineKeyValueStore({
  name: 'rh-skiplist',
  deviceSize: 256 * 1024,
  smallDeviceSize: 8 * 1024,
  format(pm) {
    formatUndoLog(pm, 0, LOG_BYTES);
    pm.fence();
  },
  mount: (pm) => new RhSkiplist(pm),
});
