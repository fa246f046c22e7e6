// DKVS: nodes with redo logs, a replica, and commit across nodes.
// This is our TypeScript version of the published design, not its authors' code.
import { defineKeyValueStore } from 'afterimage';
import { Cluster } from './cluster.js';
import { logEnd } from './layout.js';

export default defineKeyValueStore({
  name: 'dkvs',
  transactions: true,
  options: {
    crash: {
      default: 'together' as 'together' | 'owners',
      choices: ['together', 'owners'],
      description: 'Whether all nodes come back, or the passive one takes over alone',
    },
  },
  deviceSize: 1024 * 1024,
  smallDeviceSize: 44 * 1024,
  mechanisms: [logEnd],
  format() {},
  mount: (pm, { options }) => new Cluster(pm, options.crash === 'owners'),
});
