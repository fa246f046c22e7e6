// SLM-DB: MemTables and an index in persistent memory, over one level of files.
// This is our TypeScript version of the published design, not its authors' code.
import { defineKeyValueStore, type MixedEnvironment, type Pm } from 'afterimage';
import { mechanisms } from './layout.js';
import { SlmDb } from './store.js';

export default defineKeyValueStore({
  name: 'slm-db',
  medium: 'pm+files',
  deviceSize: 256 * 1024,
  smallDeviceSize: 8 * 1024,
  mechanisms,
  format() {},
  mount: (pm: Pm, { directory }: MixedEnvironment) => new SlmDb(pm, directory),
});
