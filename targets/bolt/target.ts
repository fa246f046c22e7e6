// BoLT: an LSM tree that packs each compaction into one file, and punches holes.
// This is our TypeScript version of the published design, not its authors' code.
import { defineKeyValueStore, syncThenPublish } from 'afterimage';
import { Bolt } from './store.js';
import { MANIFEST } from './versions.js';

export default defineKeyValueStore({
  name: 'bolt',
  medium: 'files',
  mechanisms: [
    syncThenPublish({ name: 'tables', prepares: (path) => path.endsWith('.tables'), by: { manifest: MANIFEST } }),
  ],
  guarantee: ({ kind }) => ({ durable: kind === 'sync' || kind === 'unmount' }),
  mount: (directory) => new Bolt(directory),
});
