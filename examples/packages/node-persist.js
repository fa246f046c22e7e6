import { defineSystem } from 'afterimage';
import persist from 'node-persist';
import { SETTINGS } from './calls.js';

export default defineSystem({
  name: 'node-persist',
  medium: 'files',
  async mount(directory) {
    const storage = persist.create({ dir: directory });
    await storage.init();
    return storage;
  },
  operations: {
    set: { args: SETTINGS, run: (storage, key, value) => storage.setItem(key, value) },
  },
  observe: async (storage) => Object.fromEntries((await storage.data()).map(({ key, value }) => [key, value])),
});
