import { defineSystem } from 'afterimage';
import Conf from 'conf';
import { SETTINGS } from './calls.js';

export default defineSystem({
  name: 'conf',
  medium: 'files',
  mount: (directory) => new Conf({ cwd: directory }),
  operations: {
    set: { args: SETTINGS, run: (config, key, value) => config.set(key, value) },
  },
  observe: (config) => ({ ...config.store }),
});
