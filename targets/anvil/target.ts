// Anvil: immutable tables over a journal, on files.
// This is our TypeScript version of the published design, not its author's code.
import { defineKeyValueStore, syncThenPublish } from 'afterimage';
import { COMMIT, TEMPORARY } from './small-files.js';
import { Anvil } from './store.js';

export default defineKeyValueStore({
  name: 'anvil',
  medium: 'files',
  transactions: true,
  mechanisms: [
    syncThenPublish({ name: 'small files', prepares: (path) => path.endsWith(TEMPORARY), by: 'rename' }),
    syncThenPublish({
      name: 'tables',
      prepares: (path) => path.endsWith('.table'),
      by: { manifest: COMMIT + TEMPORARY },
    }),
  ],
  guarantee: ({ kind }) => ({ durable: kind === 'sync' || kind === 'unmount' }),
  mount: (directory) => new Anvil(directory),
});
