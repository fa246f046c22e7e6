// ListDB (OSDI'22): log entries that become skip-list nodes, with lazy checkpoints and in-place merges.
// This is our TypeScript version of the published design, not its authors' code.
import { defineKeyValueStore } from 'afterimage';
import { mechanisms } from './mechanisms.js';
import { format, ListDb } from './store.js';

export default defineKeyValueStore<{ memTableEntries: number }>({
  name: 'listdb',
  options: {
    memTableEntries: { default: 4, choices: [2, 4, 8, 16, 64], description: 'How many writes fill a MemTable' },
  },
  deviceSize: 256 * 1024,
  smallDeviceSize: 4 * 1024,
  // Enough to look up every key of a full device, and a search that is caught in a cycle ends sooner.
  fuel: 2_000_000,
  mechanisms,
  format,
  mount: (pm, { options }) => new ListDb(pm, options.memTableEntries),
});
