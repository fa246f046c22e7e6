// Midas: versions with commit stamps, for transactions of several keys.
// This is our TypeScript version of the published design, not its author's code.
import { defineKeyValueStore } from 'afterimage';
import { format } from './recovery.js';
import { Midas } from './store.js';
import { wordUndoJournal } from './undo-log.js';

export default defineKeyValueStore({
  name: 'midas',
  transactions: true,
  threads: 2,
  deviceSize: 512 * 1024,
  smallDeviceSize: 16 * 1024,
  mechanisms: [wordUndoJournal],
  format,
  mount: (pm) => new Midas(pm),
});
