import { existsSync, readFileSync } from 'node:fs';
import { defineSystem } from 'afterimage';
import { writeFile } from 'atomically';
import { SETTINGS } from './calls.js';

const read = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {});

export default defineSystem({
  name: 'atomically',
  medium: 'files',
  mount: (directory) => `${directory}/settings.json`,
  operations: {
    set: {
      args: SETTINGS,
      run: (file, key, value) => writeFile(file, JSON.stringify({ ...read(file), [key]: value })),
    },
  },
  observe: read,
});
