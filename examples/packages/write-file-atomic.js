import { existsSync, readFileSync } from 'node:fs';
import { defineSystem } from 'afterimage';
import writeFileAtomic from 'write-file-atomic';
import { SETTINGS } from './calls.js';

const read = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {});

export default defineSystem({
  name: 'write-file-atomic',
  medium: 'files',
  mount: (directory) => `${directory}/settings.json`,
  operations: {
    set: {
      args: SETTINGS,
      run: (file, key, value) => writeFileAtomic(file, JSON.stringify({ ...read(file), [key]: value })),
    },
  },
  observe: read,
});
